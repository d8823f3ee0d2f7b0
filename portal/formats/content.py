"""What a file says, before anything is judged."""

import json
from dataclasses import dataclass, field, replace
from typing import Self

import orjson

from portal.formats.problems import Problem


@dataclass(slots=True)
class Content:
    """The texts of one document by field name, and where in its file each one stood."""

    texts: dict[str, str]
    # People typed it: usual spellings are understood and unused fields may be left out.
    typed: bool = False
    # Beside each of `texts`: its column in a sheet, its line in XML.
    places: list[str] = field(default_factory=list)
    file: str = ""
    sheet: str = ""
    row: int = 0
    # For a document that is a whole workbook: each sheet's name, rows and whether it was CSV.
    sheets: list[tuple[str, list[list[str]], bool]] = field(default_factory=list)
    # What the reader found. An error counts only if the document has the field that it names.
    errors: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    @property
    def origin(self) -> str:
        row = f"{self.sheet}, строка {self.row}" if self.row else ""
        return ", ".join(filter(None, (self.file, row)))

    def locate(self, problem: Problem) -> Problem:
        place = dict(zip(self.texts, self.places, strict=False)).get(problem.field or "")
        if problem.location or not (place or self.origin):
            return problem
        if place is None:
            return replace(problem, location=self.origin)
        place = f"{self.sheet}!{place}{self.row}" if self.row else f"строка {place}"
        return replace(problem, location=f"{self.file}, {place}" if self.file else place)

    def pack(self) -> bytes:
        """As bytes, because PostgreSQL's text cannot hold everything that people send."""
        fields = {name: value for name in self.__slots__ if (value := getattr(self, name))}
        try:
            return orjson.dumps(fields)
        except TypeError:  # half of a surrogate pair, which only an escape can carry
            return json.dumps(fields, default=Problem.as_json).encode()

    @classmethod
    def unpack(cls, packed: bytes) -> Self:
        fields = json.loads(packed)
        for name in ("errors", "warnings"):
            fields[name] = [Problem(**problem) for problem in fields.get(name, ())]
        return cls(**{"texts": {}, **fields})
