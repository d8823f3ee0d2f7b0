from django.apps import AppConfig
from django.conf import settings

from portal.web import menu


class SandboxConfig(AppConfig):
    name = "portal.sandbox"

    def ready(self) -> None:
        menu.add(
            menu.STAFF, "Часы стенда", "sandbox-clock", order=5, shown=lambda _: settings.SANDBOX
        )
