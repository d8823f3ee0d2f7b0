"""Installs the triggers of the journal of staff after every `migrate`."""

from django.apps import AppConfig
from django.db.models.signals import post_migrate


class AuditConfig(AppConfig):
    name = "portal.audit"

    def ready(self) -> None:
        from portal.audit import triggers

        post_migrate.connect(triggers.install, sender=self)
