"""The `restore` command, which makes a new data folder from a backup."""

from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser

from portal.data_folder import DataFolder, Mode, StartError
from portal.embedded import backups


class Command(BaseCommand):
    help = "Restore a backup into the new folder that --data names."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        try:
            mode = backups.restore(file, folder := DataFolder(settings.DATA_FOLDER))
        except StartError as error:
            raise CommandError(error) from None
        flag = "" if mode == Mode.REAL else f" --{mode}"
        self.stdout.write(f"Restored. Start it with: cabinet up{flag} --data {folder.path}")
