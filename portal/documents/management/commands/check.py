"""`cabinet check`: checks files offline, or runs Django's own checks if it is given none."""

import json
import os
import sys
from pathlib import Path
from typing import Any

from django.apps import apps
from django.core.management import CommandParser
from django.core.management.commands import check

from portal.documents.intake import offline
from portal.documents.intake.items import File
from portal.documents.intake.unpacking import UNOPENED
from portal.formats import limits
from portal.formats.problems import printable
from portal.workdays import clock

_CAUSES = {
    FileNotFoundError: "его нет",
    IsADirectoryError: "это папка",
    PermissionError: "нет прав на чтение",
}


class Command(check.Command):
    help = (
        "Check the format of document files, with no database; exit 1 on errors. "
        "With no file, run Django's own checks."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--json", action="store_true", help="print the findings as JSON")
        parser.usage = "%(prog)s [--json] FILE [FILE ...]"

    def handle(self, *names: Any, **options: Any) -> None:
        labels = {app.label for app in apps.get_app_configs()}
        if all(name in labels and not Path(name).is_file() for name in names):
            return super().handle(*names, **options)
        files: list[dict[str, Any]] = [
            {"file": _shown(name), "documents": _documents(Path(name))} for name in names
        ]
        if options["json"]:
            self.stdout.write(json.dumps({"files": files}, ensure_ascii=False, indent=2))
        else:
            for each in files:
                self._say(**each)
        if any(document["errors"] for each in files for document in each["documents"]):
            sys.exit(1)
        return None

    def _say(self, file: str, documents: list[dict[str, Any]]) -> None:
        for document in documents:
            for key, word in (("errors", "ошибка"), ("warnings", "предупреждение")):
                for problem in document[key]:
                    parts = (file, problem["location"], word, problem["field"], problem["message"])
                    self.stdout.write(": ".join(filter(None, parts)))
        wrong = sum(bool(document["errors"]) for document in documents)
        self.stdout.write(f"{file}: документов {len(documents)}, с ошибками {wrong}")


def _shown(name: str) -> str:
    """Returns a file's name as text.

    In an ASCII locale Python keeps a name's Russian letters as undecoded bytes.
    """
    return printable(os.fsencode(name).decode(errors="replace"))


def _documents(path: Path) -> list[dict[str, Any]]:
    try:
        with path.open("rb") as opened:
            content = opened.read(limits.UPLOAD_BYTES + 1)
    except OSError as error:
        problem = UNOPENED(cause=_CAUSES.get(type(error), error.strerror))
        return [{"kind": None, "errors": [problem.as_json()], "warnings": [], "fields": {}}]
    return offline.check(File(_shown(path.name), content), clock.day_of(clock.real_now()))
