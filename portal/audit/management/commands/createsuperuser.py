"""Django's `createsuperuser`, which here is recorded in the journal of staff."""

from typing import Any

from django.contrib.auth.management.commands import createsuperuser

from portal.audit import staff_journal


class Command(createsuperuser.Command):
    def handle(self, *args: Any, **options: Any) -> Any:
        with staff_journal.command("createsuperuser"):
            return super().handle(*args, **options)
