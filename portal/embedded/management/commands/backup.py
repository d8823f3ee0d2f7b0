"""The `backup` command, which writes the whole installation into one file."""

from pathlib import Path
from typing import Any

import psycopg
from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser

from portal.data_folder import DataFolder, Mode, StartError
from portal.embedded import backups


class Command(BaseCommand):
    help = (
        "Write a backup, whether or not the portal is running. It holds the keys: keep it private."
    )
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        # Sessions and links are not worth keeping, so the secret key is made anew.
        names = ("KEY_PASSWORD", "PROXY_SECRET")
        mode = Mode.DEMO if settings.DEMO else Mode.SANDBOX if settings.SANDBOX else Mode.REAL
        try:
            secrets = {f"CABINET_{name}": getattr(settings, name) for name in names}
            backups.back_up(DataFolder(settings.DATA_FOLDER), file, secrets, mode)
        except (StartError, OSError, psycopg.OperationalError) as error:
            raise CommandError(error) from None
        self.stdout.write(f"The backup is in {file}.")
