"""Django's `changepassword`, which here is journalled and also ends sessions and tokens."""

from getpass import getuser
from typing import Any

from django.contrib.auth.management.commands import changepassword

from portal.audit import staff_journal
from portal.parties import access
from portal.parties.models import Person


class Command(changepassword.Command):
    def handle(self, *args: Any, **options: Any) -> Any:
        with staff_journal.command("changepassword"):
            done = super().handle(*args, **options)
            access.revoke_all(Person.objects.get(username=options["username"] or getuser()))
        return done
