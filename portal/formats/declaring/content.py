"""The texts that a file holds, before they are parsed or judged."""

import json
from collections.abc import Container
from dataclasses import dataclass, field, replace
from typing import Any, Self

import orjson

from portal.formats.problems import Problem


@dataclass(slots=True)
class Content:
    """The texts of one document by field name, and where in its file each one stood."""

    texts: dict[str, str]
    # Whether people typed it. Then usual spellings are understood and fields may be left out.
    typed: bool = False
    # In the order of `texts`: each one's column in a sheet, line in XML or place in a blank.
    places: list[str] = field(default_factory=list)
    file: str = ""
    sheet: str = ""
    row: int = 0
    # For a document that is a whole workbook: each sheet's name, rows and whether it was CSV.
    sheets: list[tuple[str, list[list[str]], bool]] = field(default_factory=list)
    # The rows of each of its lists.
    items: dict[str, list["Content"]] = field(default_factory=dict)
    # Names a way of sending that has rules of its own, and the fields that it cannot carry.
    dialect: str = ""
    implied: list[str] = field(default_factory=list)
    # What the reader found. An error counts only if the document has the field that it names.
    errors: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    # Whether it changes only the fields that it has, where its format allows that.
    partial: bool = False
    # The version of its subject that it was copied from, if it was downloaded and edited.
    revision: str = ""

    @property
    def origin(self) -> str:
        """Returns the file, sheet and row that it came from, as people read them."""
        row = f"{self.sheet}, строка {self.row}" if self.row else ""
        return ", ".join(filter(None, (self.file, row)))

    def locate(self, problem: Problem) -> Problem:
        """Returns the problem with its place in the file: a cell, a line or a list's row."""
        if problem.item and not problem.location:
            listing, _, index = problem.item.rpartition(".")
            row = self.items[listing][int(index)]
            if row.row:
                return replace(row.locate(replace(problem, item=None)), item=problem.item)
            place = row._place(problem)
            where = (self.origin, f"позиция {int(index) + 1}", place and f"строка {place}")
            return replace(problem, location=", ".join(filter(None, where)))
        place = self._place(problem)
        if problem.location or not (place or self.origin):
            return problem
        if place is None:
            return replace(problem, location=self.origin)
        if self.row:
            place = f"{self.sheet}!{place}{self.row}"
        elif place.isdecimal():
            place = f"строка {place}"
        return replace(problem, location=f"{self.file}, {place}" if self.file else place)

    def _place(self, problem: Problem) -> str | None:
        return dict(zip(self.texts, self.places, strict=False)).get(problem.field or "") or None

    def put(self, name: str, text: str) -> None:
        """Sets the text of a field in a sheet's row. A field that had no column gets no place."""
        if name not in self.texts:
            self.places.append("")
        self.texts[name] = text

    def only(self, names: Container[str]) -> Self:
        """Returns a copy of a sheet's row with just these of its fields."""
        texts = {name: text for name, text in self.texts.items() if name in names}
        places = [at for name, at in zip(self.texts, self.places, strict=True) if name in names]
        return replace(
            self, texts=texts, places=places, errors=[*self.errors], warnings=[*self.warnings]
        )

    def _filled(self) -> dict[str, Any]:
        fields = {name: value for name in self.__slots__ if (value := getattr(self, name))}
        if self.items:
            fields["items"] = {
                name: [row._filled() for row in rows] for name, rows in self.items.items()
            }
        return fields

    def pack(self) -> bytes:
        """Returns it as bytes to store, since PostgreSQL's text cannot hold all that is sent."""
        fields = self._filled()
        try:
            return orjson.dumps(fields)
        except TypeError:  # It has half of a surrogate pair, which only an escape can carry.
            return json.dumps(fields, default=Problem.as_json).encode()

    @classmethod
    def unpack(cls, packed: bytes) -> Self:
        try:
            return cls._of(orjson.loads(packed))
        except orjson.JSONDecodeError:  # `pack` met half of a surrogate pair.
            return cls._of(json.loads(packed))

    @classmethod
    def _of(cls, fields: dict[str, Any]) -> Self:
        fields["items"] = {
            name: [cls._of(row) for row in rows] for name, rows in fields.get("items", {}).items()
        }
        for name in ("errors", "warnings"):
            fields[name] = [Problem(**problem) for problem in fields.get(name, ())]
        return cls(**{"texts": {}, **fields})
