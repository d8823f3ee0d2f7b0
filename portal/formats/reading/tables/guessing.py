"""The best guess at which field each column of a foreign table holds, and which code a word."""

from collections.abc import Mapping, Sequence

from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Choice, Date, Number, TaxNumber
from portal.formats.problems import Refusal
from portal.formats.reading.tables import non_data_rows, titles
from portal.formats.reading.tables.table import Layout
from portal.formats.values import units
from portal.formats.values.spelling import stems

# The share of their words that two titles must have in common.
_LIKE = 0.6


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
    """A field's name for each column that looks like one. No label is given twice."""
    fields = layout.format.fields
    ranked = [
        (2.0, -index, names[0])
        for index, names in layout.columns(header).items()
        if names[0] in fields
    ]
    for index, title in enumerate(header):
        words = titles.words(units.after(title)[0])
        for field in fields.values():
            known = map(titles.words, (field.label, *field.titles, *synonyms.get(field.name, ())))
            likeness = max(len(words & each) / len(words | each) for each in known)
            if likeness >= _LIKE and _fits(field, samples[index]):
                ranked.append((likeness, -index, field.name))
    # A column in another unit is the last resort.
    ranked.sort(key=lambda e: (_takes_unit(fields[e[2]], header[-e[1]]), *e[:2]), reverse=True)
    found: dict[int, str] = {}
    for _, index, name in ranked:
        if all(fields[each].label != fields[name].label for each in found.values()):
            found.setdefault(-index, name)
    return found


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
    """Our code for a word, or the number within it: 92 for «АИ-92». Empty if there is no guess."""
    type = field.type
    if not isinstance(type, Choice):
        numbers = [each for each in stems(text) if each.isdecimal() and len(each) > 1]
        return numbers[0] if len(numbers) == 1 and is_valid(field, numbers[0]) else ""
    if is_valid(field, text):
        return str(type.parse(type.tidy(text)))
    return "" if (code := type.named_in(text)) is None else str(code)
