"""The parts from which the declarations of all outgoing documents are built."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from lxml import etree

from portal.formats.declaring.fields import Field, Values
from portal.formats.declaring.types import IsoDate, Number, Text, ValueType
from portal.formats.interchange import schemas, xml
from portal.formats.interchange.report_trees import Node


@dataclass(frozen=True)
class Figure(Number):
    """A number in Appendix 2's format `#0,##`, with a decimal comma and no trailing zeros."""

    def write(self, value: Decimal | int | str) -> str:
        return f"{Decimal(value).normalize():f}".replace(".", ",")


TEXT, DAY = Text(5000), IsoDate()
ROUBLES, UNITS = Figure(28, 2, money=True), Figure(28, 3)


def fields(*rows: tuple[str, str] | tuple[str, str, ValueType]) -> tuple[Field, ...]:
    """Declares fields, each from a name, a label and a type, which is text if it is left out.

    A name that ends in `?` is that of an optional field.
    """
    return tuple(
        Field(
            row[0].rstrip("?"),
            row[1],
            row[2] if len(row) == 3 else TEXT,
            required=not row[0].endswith("?"),
        )
        for row in rows
    )


def node(
    name: str,
    title: str,
    attributes: tuple[Field, ...],
    *children: Node,
    repeats: bool = False,
    **constants: str,
) -> Node:
    """Declares an element of an outgoing document. Further keywords become constant attributes."""
    return Node(
        name,
        title,
        attributes,
        children[0] if children else None,
        repeats,
        more=children[1:],
        constants=constants,
    )


@dataclass(frozen=True, eq=False)
class Form:
    """An outgoing document's declaration, which also writes it and checks it against its schema."""

    code: str
    title: str
    root: Node
    is_mailed: bool = True
    # The regulation prints it as a paper, so its letter carries a PDF copy too.
    is_paper: bool = False

    def xsd(self) -> etree._Element:
        return schemas.schema(self.root.xsd())

    @cached_property
    def _validator(self) -> schemas.Validator:
        return schemas.Validator(self.xsd())

    def write(self, values: Values) -> bytes:
        root = self.root.grow(holder := etree.Element("holder"), values)
        holder.remove(root)
        self._validator.require_valid(root)
        return xml.serialise(root)
