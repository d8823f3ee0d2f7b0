"""Fills the registry from the apps' manifests when Django starts, and adds the system checks."""

from importlib import import_module

from django.apps import AppConfig, apps
from django.core import checks
from django.utils.module_loading import module_has_submodule


class WiringConfig(AppConfig):
    name = "portal.wiring"

    def ready(self) -> None:
        """Collects the manifests in the order of `INSTALLED_APPS`."""
        from portal.wiring.checks import CHECKS
        from portal.wiring.registry import registry

        for app in apps.get_app_configs():
            if module_has_submodule(app.module, "manifest"):
                registry.add(import_module(f"{app.name}.manifest").MANIFEST)
        for check in CHECKS:
            checks.register(check, "wiring")
