"""A blank to fill in, or one that is filled in already."""

from itertools import count

from portal.formats.declaring.fields import Field, Values
from portal.formats.declaring.types import Choice
from portal.formats.reading.papers.blanks import NEW_VALUE, OLD_VALUE, Blank
from portal.formats.writing.office import Grid, Line, Paper


def paper(blank: Blank, values: Values) -> Paper:
    """Lays out a blank with these values, and with a prompt in each item that has none."""
    numbers, parts = count(1), list[Line | Grid]()
    parts.append(Line("Впишите свой номер в заголовок и значения вместо подсказок в скобках < >."))
    for group in blank.groups:
        is_changed = group is blank.changed
        header = ["№", group.title, *([OLD_VALUE, NEW_VALUE] if is_changed else ["Значение"])]
        new_value = [""] if is_changed else []
        rows = [
            [f"{next(numbers)}.", field.label, _text(field, values), *new_value]
            for field in group.fields
        ]
        parts.append(Grid(header, rows))
    parts.append(Line("Подпись и Ф. И. О. руководителя или представителя: ______________________"))
    title = f"{blank.format.title} № {values.get(blank.number_field) or '<номер>'}"
    return Paper(title, parts, (5, 42, 40, 40) if blank.changed else (5, 42, 52))


def _text(field: Field, values: Values) -> str:
    if field.name in values:
        return field.show(values[field.name])
    if isinstance(field.type, Choice):
        return " или ".join(f"<{label}>" for label in field.type.labels.values())
    return f"<{field.hint or field.type.describe()}>"
