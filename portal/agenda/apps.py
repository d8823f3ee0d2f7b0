from django.apps import AppConfig

from portal.web import menu


class AgendaConfig(AppConfig):
    name = "portal.agenda"

    def ready(self) -> None:
        from portal.agenda import feed, letters  # noqa: F401

        menu.add(menu.ACCOUNT, "Напоминания", "reminders", order=5)
