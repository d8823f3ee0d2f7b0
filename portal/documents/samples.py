"""A valid sample file of each kind, for the reference.

Samples name a sandbox's fictional parties.
"""

from collections.abc import Callable
from datetime import date
from typing import Any, NamedTuple

from portal.documents.intake.items import File
from portal.formats.declaring.content import Content
from portal.formats.declaring.declaration import Format
from portal.formats.interchange import xml

Maker = Callable[[date], File]
# A field's text as a person would type it or, for a list, its rows.
Texts = dict[str, Any]


class Sample(NamedTuple):
    """Makes a file of one kind for the day on which it is to be sent. It needs no database."""

    format: Format
    make: Maker


def as_xml(format: Format, texts: Callable[[date], Texts]) -> Sample:
    """Returns the sample of a kind that is sent as XML, given the texts of its fields."""

    def make(day: date) -> File:
        reading = format.read(_content(texts(day)), day)
        assert not reading.errors, reading.errors
        return File(f"{format.code}.xml", xml.write(format, reading.values))

    return Sample(format, make)


def _content(texts: Texts) -> Content:
    lists = {name: rows for name, rows in texts.items() if isinstance(rows, list)}
    return Content(
        {name: str(text) for name, text in texts.items() if name not in lists},
        typed=True,
        items={name: [_content(row) for row in rows] for name, rows in lists.items()},
    )
