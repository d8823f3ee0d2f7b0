"""`cabinet load`: sends files as a member of staff, and prints their outcomes."""

import sys
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from portal.audit import staff_journal
from portal.documents.intake import receiving
from portal.documents.intake.items import File
from portal.documents.models import Channel, Status
from portal.documents.processing import pipeline
from portal.parties.actors import actors_of
from portal.parties.models import Person
from portal.workdays import clock


class Command(BaseCommand):
    help = (
        "Send files as a member of staff: trading days, catalogues, bulletins. Exit 1 on a refusal."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("files", nargs="+", type=Path)
        parser.add_argument("--as", dest="login", help="needed if there are several staff users")

    def handle(self, *args: Any, files: list[Path], login: str | None, **options: Any) -> None:
        staff = Person.objects.filter(is_staff=True, is_active=True)
        people = list(staff.filter(username__iexact=login) if login else staff)
        if len(people) != 1:
            raise CommandError("Name an active staff user with --as LOGIN.")
        actor, refused = actors_of(people[0], clock.today())[0], False
        for path in files:
            try:
                file = File(path.name, path.read_bytes())
            except OSError as error:
                raise CommandError(error) from None
            with staff_journal.command("load", actor.person):
                submission = receiving.journal(receiving.Arrival.of(file), actor, Channel.COMMAND)
            pipeline.process_all()
            for document in submission.documents.defer("packed").order_by("id"):
                self.stdout.write(
                    f"{path}: {document.title}, вх. № {document.pk}: {document.outcome}"
                )
                for problem in document.errors + document.warnings:
                    parts = (problem["location"], problem["field"], problem["message"])
                    self.stdout.write("  " + ": ".join(filter(None, parts)))
                refused |= document.status != Status.EXECUTED
        if refused:
            sys.exit(1)
