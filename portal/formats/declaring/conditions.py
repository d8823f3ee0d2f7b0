"""The conditions between fields that a format's groups can declare."""

from collections.abc import Collection
from functools import lru_cache
from typing import Any

from stdnum.ru import inn

from portal.formats.declaring.declaration import Reading
from portal.formats.declaring.fields import Field
from portal.formats.problems import Rule, quoted
from portal.formats.values.spelling import show_date

NEEDED_WITH = Rule("field.needed_with", "Заполните это поле, так как заполнено поле «{other}».")
NEEDED_WHEN = Rule("field.needed_when", "Заполните это поле, так как «{other}» — {value}.")
EMPTY_WHEN = Rule("field.empty_when", "Оставьте это поле пустым, так как «{other}» — {value}.")
EMPTY_WITHOUT = Rule("field.empty_without", "Это поле заполняют только вместе с полем «{other}».")
NONE_DEFINED = Rule("field.none_defined", "Укажите значение хотя бы в одном из полей: {labels}.")
ABOVE_MAXIMUM = Rule("range.reversed", "Указано {low}, а это больше, чем {high} в поле «{other}».")
IN_THE_FUTURE = Rule("date.future", "Указано {found}, а дата не может быть позже {today}.")
INN_CHECKSUM = Rule(
    "inn.checksum", "ИНН {found} не проходит контрольную проверку: нет ли опечатки?"
)
INN_RESTORED = Rule("inn.restored", "В ИНН восстановлен потерянный ноль в начале: {found}.")


class Together:
    """Requires that both fields are filled, or neither."""

    def __init__(self, first: Field, second: Field) -> None:
        self.fields = (first, second)

    def check(self, reading: Reading) -> None:
        for empty, other in (self.fields, reversed(self.fields)):
            if reading.values[empty.name] is None and reading.values[other.name] is not None:
                reading.errors.append(NEEDED_WITH(empty.name, other=other.label))


class OnlyWith:
    """Allows a field to be filled only if the other one is."""

    def __init__(self, field: Field, other: Field) -> None:
        self.fields = (field, other)

    def check(self, reading: Reading) -> None:
        field, other = self.fields
        if reading.values[field.name] is not None and reading.values[other.name] is None:
            reading.errors.append(EMPTY_WITHOUT(field.name, other=other.label))


class _DependsOnChoice:
    """The base of the conditions on one field that depend on the code in another."""

    def __init__(self, field: Field, other: Field, codes: Collection[Any]) -> None:
        self.fields, self.codes = (field, other), codes

    def refuse(self, rule: Rule, reading: Reading) -> None:
        field, other = self.fields
        value = other.show(reading.values[other.name])
        reading.errors.append(rule(field.name, other=other.label, value=quoted(value)))


class RequiredWhen(_DependsOnChoice):
    """Requires a field when the other one holds one of the `codes`."""

    def check(self, reading: Reading) -> None:
        field, other = self.fields
        if reading.values[other.name] in self.codes and reading.values[field.name] is None:
            self.refuse(NEEDED_WHEN, reading)


class EmptyUnless(_DependsOnChoice):
    """Requires a field to be empty unless the other one holds one of the `codes`.

    `blank` is a value that says no more than an empty field does, and so is always allowed.
    """

    def __init__(
        self, field: Field, other: Field, codes: Collection[Any], blank: Any = None
    ) -> None:
        super().__init__(field, other, codes)
        self.blanks = (None, blank)

    def check(self, reading: Reading) -> None:
        value, code = (reading.values[each.name] for each in self.fields)
        if code not in self.codes and value not in self.blanks:
            self.refuse(EMPTY_WHEN, reading)


class AnyDefined:
    """Requires that some field holds something other than its own word for "not defined"."""

    def __init__(self, undefined: dict[Field, Any]) -> None:
        self.fields, self.undefined = tuple(undefined), undefined

    def check(self, reading: Reading) -> None:
        if all(reading.values[each.name] == word for each, word in self.undefined.items()):
            labels = ", ".join(f"«{each.label}»" for each in self.fields)
            reading.errors += [NONE_DEFINED(each.name, labels=labels) for each in self.fields]


class Range:
    """Requires that the first field is not greater than the second."""

    def __init__(self, low: Field, high: Field) -> None:
        self.fields = (low, high)

    def check(self, reading: Reading) -> None:
        low, high = self.fields
        least, most = reading.values[low.name], reading.values[high.name]
        if least is not None and most is not None and least > most:
            reading.errors.append(
                ABOVE_MAXIMUM(low.name, low=low.show(least), high=high.show(most), other=high.label)
            )


class NotInFuture:
    """Requires that a date is not later than the day on which the document is read."""

    def __init__(self, field: Field) -> None:
        self.fields = (field,)

    def check(self, reading: Reading) -> None:
        name = self.fields[0].name
        if (day := reading.values[name]) and day > reading.today:
            today = show_date(reading.today)
            reading.errors.append(IN_THE_FUTURE(name, found=show_date(day), today=today))


class ResidentsInn:
    """Warns of a resident's INN that fails its checksum, or restores its lost leading zero.

    A foreign number has no checksum that we know.
    """

    def __init__(self, number: Field, resident: Field) -> None:
        self.fields = (number, resident)

    def check(self, reading: Reading) -> None:
        name = self.fields[0].name
        number, resident = (reading.values[each.name] for each in self.fields)
        if not resident or number is None or is_inn(number):
            return
        if reading.typed and is_inn("0" + number):
            reading.values[name] = "0" + number
            reading.warnings.append(INN_RESTORED(name, found="0" + number))
        else:
            reading.warnings.append(INN_CHECKSUM(name, found=quoted(number)))


@lru_cache(maxsize=4096)
def is_inn(number: str) -> bool:
    return number.isascii() and number.isdigit() and bool(inn.is_valid(number))
