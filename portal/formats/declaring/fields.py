"""A field of a document, through which its value is also read with its type."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Generic

from portal.formats.declaring.types import ValueType
from portal.formats.declaring.types.base import T_co

# The values of a document by the names of its fields. Read them with `Field.of` and `Field.get`.
Values = Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Field(Generic[T_co]):
    """One value of a document: its name in files, its label on pages and its type."""

    name: str
    label: str
    type: ValueType[T_co]
    required: bool = True
    hint: str = ""
    aliases: tuple[str, ...] = ()
    # Further titles that its column in a sheet may have.
    titles: tuple[str, ...] = ()

    def of(self, values: Values) -> T_co:
        """Returns this field's value where it must have one, and raises `KeyError` otherwise."""
        if (value := self.get(values)) is None:
            raise KeyError(self.name)
        return value

    def get(self, values: Values) -> T_co | None:
        """Returns this field's value, or None if it is empty or could not be read."""
        return values.get(self.name)

    def write(self, value: Any) -> str:
        return "" if value is None else self.type.write(value)

    def show(self, value: Any) -> str:
        return "" if value is None else self.type.show(value)
