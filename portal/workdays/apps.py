from django.apps import AppConfig

from portal.web import menu


class WorkdaysConfig(AppConfig):
    name = "portal.workdays"

    def ready(self) -> None:
        from portal.workdays import jobs, reminders  # noqa: F401

        menu.add(menu.STAFF, "Календарь", "calendar", order=80)
        menu.reminders.append(reminders.for_actor)
