"""The `audit` command, which checks the books in one snapshot of the database."""

from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import connection, transaction

from portal.audit import digests


class Command(BaseCommand):
    help = "Check every chain, balance, position and outcome. Exit 1 on any finding."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "digests", nargs="*", type=Path, metavar="DIGEST", help="a copy kept outside the portal"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            given = {str(path): path.read_bytes() for path in options["digests"]}
        except OSError as error:
            raise CommandError(f"Cannot read {error.filename}: {error.strerror}.") from None
        # Read first: a digest issued after the snapshot would speak of entries that it lacks.
        known, count, is_outermost = digests.known() | given, 0, not connection.in_atomic_block
        with transaction.atomic():
            if is_outermost:
                connection.cursor().execute(
                    "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY"
                )
            for finding in digests.audit(known):
                self.stdout.write(finding)
                count += 1
        if count:
            raise CommandError(f"The audit has findings: {count}.")
        self.stdout.write(f"The audit is clean. Signed digests checked: {len(known)}.")
