"""Checking a file with no database, as `cabinet check` does."""

from datetime import date
from typing import Any

from portal.crypto import strength
from portal.documents.intake import row_numbering, scans
from portal.documents.intake.items import File, Item
from portal.documents.intake.unpacking import Unpacker
from portal.documents.processing.judging import NUMBER_TWICE
from portal.formats.problems import Refusal, quoted


def check(file: File, today: date) -> list[dict[str, Any]]:
    """Returns the kind, errors, warnings and values of each document in a file, ready for JSON."""
    numbered: dict[tuple[str, str], dict[str, Any]] = {}
    items, _ = scans.separate_attachments(Unpacker().unpack(file))
    row_numbering.fill(items, today)
    return [_check(item, today, numbered) for item in items]


def _check(
    item: Item, today: date, numbered: dict[tuple[str, str], dict[str, Any]]
) -> dict[str, Any]:
    """Checks one item. `numbered` keeps the values that each number first had in the file."""
    kind, content = item.kind, item.content
    if kind is None:
        errors = [content.locate(problem).as_json() for problem in content.errors]
        return {"kind": None, "errors": errors, "warnings": [], "fields": {}}
    reading = kind.format.read(content, today)
    try:
        if item.signed:
            strength.require_signatures(item.signed)
    except Refusal as refusal:
        reading.errors.append(refusal.problem)
    if kind.inspect:
        errors_found, warnings_found = kind.inspect(content, today)
        reading.errors += errors_found
        reading.warnings += warnings_found
    number = reading.values.get(kind.number_field)
    if number and not reading.errors:
        first = numbered.setdefault((kind.regulation, number), reading.values)
        if first != reading.values:
            reading.errors.append(NUMBER_TWICE(kind.number_field, found=quoted(number)))
    return {
        "kind": kind.code,
        "errors": kind.format.report(content, reading.errors),
        "warnings": kind.format.report(content, reading.warnings),
        "fields": kind.format.dump(reading.values),
    }
