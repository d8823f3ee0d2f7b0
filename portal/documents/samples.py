"""A valid, fictional file of each kind, for the reference. It speaks of a sandbox's sample cast."""

from collections.abc import Callable
from datetime import date
from typing import Any

from portal.documents.unpacking import File
from portal.formats import xml
from portal.formats.content import Content
from portal.formats.declaration import Format

Maker = Callable[[date], File]
# A field's text as a person would type it or, for a list, its rows.
Texts = dict[str, Any]

# By the kind's code. Each is given the day on which it is to be sent, and needs no database.
SAMPLES: dict[str, Maker] = {}


def add_file(format: Format, make: Maker) -> None:
    SAMPLES[format.code] = make


def add(format: Format, texts: Callable[[date], Texts]) -> None:
    """For a kind that is sent as XML."""

    def make(day: date) -> File:
        reading = format.read(_content(texts(day)), day)
        assert not reading.errors, reading.errors
        return File(f"{format.code}.xml", xml.write(format, reading.values))

    add_file(format, make)


def _content(texts: Texts) -> Content:
    lists = {name: rows for name, rows in texts.items() if isinstance(rows, list)}
    return Content(
        {name: str(text) for name, text in texts.items() if name not in lists},
        typed=True,
        items={name: [_content(row) for row in rows] for name, rows in lists.items()},
    )
