"""Guessing what the columns and the words of an organisation's own table mean."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Choice, Date, Number, TaxNumber
from portal.formats.problems import Refusal
from portal.formats.reading.tables import non_data_rows, titles
from portal.formats.reading.tables.table import Layout
from portal.formats.values import units
from portal.formats.values.spelling import stems

# The share of their words that two titles must have in common.
_LIKE = 0.6
# The likeness of a title that the layout knows, which beats any share.
_KNOWN = 2.0


class _Candidate(NamedTuple):
    """A field that a column may hold, and how alike their titles are."""

    column: int
    field: Field
    likeness: float


def is_valid(field: Field, text: str) -> bool:
    try:
        field.type.parse(field.type.tidy(text))
    except Refusal:
        return False
    return True


def columns(
    layout: Layout,
    header: Sequence[str],
    samples: Sequence[Sequence[str]],
    synonyms: Mapping[str, Sequence[str]],
) -> dict[int, str]:
    """Returns a field's name for each column that looks like one. No label is given twice."""
    fields = layout.format.fields
    candidates = [
        _Candidate(index, fields[names[0]], _KNOWN)
        for index, names in layout.columns(header).items()
        if names[0] in fields
    ]
    for index, title in enumerate(header):
        words = titles.words(units.after(title)[0])
        for field in fields.values():
            known = map(titles.words, (field.label, *field.titles, *synonyms.get(field.name, ())))
            likeness = max(len(words & each) / len(words | each) for each in known)
            if likeness >= _LIKE and _fits(field, samples[index]):
                candidates.append(_Candidate(index, field, likeness))

    def rank(candidate: _Candidate) -> tuple[bool, float, int]:
        """Puts a column in another unit last, and of equally alike columns the left one first."""
        in_other_unit = not _takes_unit(candidate.field, header[candidate.column])
        return in_other_unit, -candidate.likeness, candidate.column

    guessed: dict[int, str] = {}
    for column, field, _ in sorted(candidates, key=rank):
        if all(fields[name].label != field.label for name in guessed.values()):
            guessed.setdefault(column, field.name)
    return guessed


def _takes_unit(field: Field, title: str) -> bool:
    unit = units.after(title)[1]
    return not (unit and isinstance(field.type, Number)) or is_valid(field, f"1 {unit}")


def _fits(field: Field, samples: Sequence[str]) -> bool:
    if isinstance(field.type, Number | TaxNumber):
        return not samples or any(map(non_data_rows.is_figure, samples))
    if isinstance(field.type, Date):
        return not samples or any(is_valid(field, each) for each in samples)
    return True


def word(field: Field, text: str) -> str:
    """Returns the code that a word names, or the number within it, such as 92 for «АИ-92».

    It returns an empty text if there is no guess.
    """
    type = field.type
    if not isinstance(type, Choice):
        numbers = [each for each in stems(text) if each.isdecimal() and len(each) > 1]
        return numbers[0] if len(numbers) == 1 and is_valid(field, numbers[0]) else ""
    if is_valid(field, text):
        return str(type.parse(type.tidy(text)))
    return "" if (code := type.named_in(text)) is None else str(code)
