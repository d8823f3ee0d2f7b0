"""The `welcome` command, which prints the portal's address and how to sign in."""

import shlex
import sys
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandParser

from portal.data_folder import DataFolder
from portal.parties.models import Person
from portal.sandbox import seeding


class Command(BaseCommand):
    help = "Say where the portal is and how to sign in."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("address", nargs="?", default=settings.PUBLIC_URL)

    def handle(self, *args: Any, address: str, **options: Any) -> None:
        say = self.stdout.write
        say(f"\nThe portal is ready at {address}/ (Ctrl-C stops it).")
        if settings.SANDBOX:
            say("This is a sandbox: its organisations and people are fictional.\n\n")
            say(f"  {'login':<12}{'password':<14}organisation")
            for each in DataFolder(seeding.folder()).read("accounts").get("accounts", {}).values():
                say(f"  {each['login']:<12}{each['password']:<14}{each['organisation']['name']}")
            say(f"\nTokens, certificates and keys: {seeding.folder() / 'accounts.json'}")
        elif not Person.objects.filter(is_staff=True).exists():
            program = Path(sys.executable).with_name("cabinet")
            command = [str(program) if program.exists() else "cabinet", "createsuperuser"]
            say("Create the first staff user in another terminal, then sign in:\n\n")
            say("  " + shlex.join([*command, "--data", str(settings.DATA_FOLDER)]))
