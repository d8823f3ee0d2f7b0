"""Which field a column's title names."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Number
from portal.formats.values import units
from portal.formats.values.spelling import fold, stems

LONGEST = 300

_DECORATION = re.compile(r"[*:.,_()\-]")
# Says how to fill a column in, and nothing of what it means.
HINT = re.compile(
    r"дд\.мм\.гг(?:гг)?|dd\.mm\.yy(?:yy)?|код|id|да ?/ ?нет|[01] ?/ ?[01]|при наличии|если есть"
    r"|(?:не)?обязательно\w*",
    re.IGNORECASE,
)
ROW_NUMBERS = re.compile(r"[№N#]\s*(?:п\s*[/.]?\s*п\.?)?", re.IGNORECASE)
# How a regulation's list of particulars goes on after naming one.
_EXPLANATION = re.compile(
    r"(?:, (?:являющ\w+ предмет|подлежащ|указанн)| по внебиржевому дог| в случае| \(место, в кот).*"
)
_LAST_PART = re.compile(r"(.+?)\s*(?:[(\[]([^()\[\]]+)[)\]]|,([^,]+))")

Key = str | frozenset[str]


class Column(NamedTuple):
    """What a title says about its column: the fields that it may hold, and their unit."""

    # Variants share titles such as «Марка», and a row's own variant picks among their fields.
    names: tuple[str, ...]
    unit: str | None = None


@lru_cache(maxsize=4096)
def key(title: str) -> str:
    """Returns a title without the differences of case, spacing and punctuation."""
    return _DECORATION.sub("", fold(title[:LONGEST]))


def words(title: str) -> frozenset[str]:
    """Returns a key that is the same whatever the order and the endings of a title's words."""
    plain = re.sub(r"инн\s*/\s*кпп", "инн", title[:LONGEST].lower())
    return stems(re.sub(r"№|^no?\b", " номер ", plain)) - stems("для")


@lru_cache(maxsize=4096)
def _parts(title: str) -> tuple[frozenset[str], str, str | None, tuple[str, str] | None]:
    """Returns a title's words, its text without a unit, that unit, and its two parts if any.

    The second part is what stands in the last brackets or after the last comma.
    """
    title = " ".join(title[:LONGEST].split()).rstrip("*: ")
    title = _EXPLANATION.sub("", title) or title
    last = _LAST_PART.fullmatch(title)
    return words(title), *units.after(title), (last[1], last[2] or last[3]) if last else None


class Titles:
    """Finds fields by the titles of columns, which may be their names, labels or aliases."""

    def __init__(self, fields: Iterable[Field]) -> None:
        self.fields: Mapping[str, Field] = {field.name: field for field in fields}
        self._names: dict[Key, tuple[str, ...]] = {}
        for field in self.fields.values():
            own = [field.name, field.label, *field.aliases, *field.titles]
            own += [units.after(title)[0] for title in own if isinstance(field.type, Number)]
            keys: set[Key] = {*map(key, own)}
            for each in keys.union(map(words, own)):
                self._names[each] = (*self._names.get(each, ()), field.name)

    def exact(self, title: str) -> tuple[str, ...]:
        return self._names.get(key(title), ())

    def find(self, title: str) -> Column | None:
        """Matches a title exactly, without its unit, by its words, or without a hint at its end."""
        if names := self.exact(title):
            return Column(names)
        if ROW_NUMBERS.fullmatch(title):
            return None
        own_words, bare, unit, parts = _parts(title)
        if unit and (found := self.find(bare)) and self.has_number(found):
            return Column(found.names, unit)
        if names := self._names.get(own_words, ()):
            return Column(names)
        if parts and (found := self.find(parts[0])):
            is_same = set(self.exact(parts[1])) & set(found.names)
            return found if is_same or HINT.fullmatch(parts[1].strip()) else None
        return None

    def has_number(self, column: Column) -> bool:
        return any(isinstance(self.fields[name].type, Number) for name in column.names)
