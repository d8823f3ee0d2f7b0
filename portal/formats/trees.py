"""A report as nested elements that carry their values in attributes, declared once."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from lxml import etree

from portal.formats import schemas
from portal.formats.declaration import Field, Values
from portal.formats.problems import Refusal, printable
from portal.formats.schemas import xs


@dataclass(frozen=True, eq=False)
class Node:
    name: str
    title: str
    attributes: tuple[Field, ...]
    child: "Node | None" = None
    repeats: bool = False
    # Optional fields whose attribute is written even when it is empty.
    always: tuple[str, ...] = ()

    @cached_property
    def _writers(self) -> list[tuple[str, Any, bool]]:
        return [(each.name, each.type.write, each.name in self.always) for each in self.attributes]

    def add(self, parent: etree._Element, values: Values) -> etree._Element:
        """Takes its own attributes from `values`, which may hold more."""
        texts = {}
        for name, write, always in self._writers:
            value = values.get(name)
            if value is not None or always:
                texts[name] = "" if value is None else write(value)
        return etree.SubElement(parent, self.name, texts)

    @property
    def line(self) -> list["Node"]:
        """This node and all below it."""
        return [self, *(self.child.line if self.child else ())]

    def xsd(self) -> etree._Element:
        attributes = (
            xs.attribute(
                schemas.note(each.label),
                schemas.simple_type(each),
                name=each.name,
                use="required" if each.required or each.name in self.always else "optional",
            )
            for each in self.attributes
        )
        children = [xs.sequence(self.child.xsd())] if self.child else []
        occurs = {"minOccurs": "0", "maxOccurs": "unbounded"} if self.repeats else {}
        return xs.element(
            schemas.note(self.title),
            xs.complexType(*children, *attributes),
            name=self.name,
            **occurs,
        )

    def values(self, element: etree._Element) -> list[Any]:
        """In the order of `attributes`. A text that does not fit its type stays as it is."""
        found = []
        for each in self.attributes:
            text = element.get(each.name, "")
            try:
                found.append(each.type.parse(text) if text else None)
            except Refusal:
                found.append(Unread(printable(text, 600)))
        return found

    def shown(self, element: etree._Element) -> list[str]:
        pairs = zip(self.attributes, self.values(element), strict=True)
        return [value if isinstance(value, Unread) else each.show(value) for each, value in pairs]


class Unread(str):
    __slots__ = ()


class Block(NamedTuple):
    """One element's facts, or a table of like elements."""

    title: str
    facts: list[tuple[str, str]]
    header: list[str]
    rows: list[list[str]]


def blocks(node: Node, element: etree._Element) -> Iterator[Block]:
    """A report for reading, from top to bottom, without its empty attributes."""
    labels = [each.label for each in node.attributes]
    yield Block(
        node.title,
        [pair for pair in zip(labels, node.shown(element), strict=True) if pair[1]],
        [],
        [],
    )
    if (child := node.child) is None:
        return
    elements = element.findall(child.name)
    if child.child or not child.repeats:
        for each in elements:
            yield from blocks(child, each)
    elif rows := [child.shown(each) for each in elements]:
        used = [index for index, column in enumerate(zip(*rows, strict=True)) if any(column)]
        header = [child.attributes[index].label for index in used]
        yield Block(child.title, [], header, [[row[index] for index in used] for row in rows])


def flat(node: Node, element: etree._Element) -> Iterator[list[Any]]:
    """For a spreadsheet: a row for each innermost element, after the values of those around it."""
    own = node.values(element)
    if node.child is None:
        yield own
        return
    for each in element.iterfind(node.child.name):
        yield from (own + row for row in flat(node.child, each))
