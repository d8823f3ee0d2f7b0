"""A report as nested elements that carry their values in attributes, declared once."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from lxml import etree

from portal.formats.declaring.fields import Field, Values
from portal.formats.interchange import schemas
from portal.formats.interchange.schemas import xs
from portal.formats.problems import Refusal, printable


@dataclass(frozen=True, eq=False)
class Node:
    """One element of a report, from which its XML, its XSD and its readable copies are made."""

    name: str
    title: str
    attributes: tuple[Field, ...]
    child: "Node | None" = None
    repeats: bool = False
    # Optional fields whose attribute is written even when it is empty.
    always: tuple[str, ...] = ()
    # Further children, which follow `child`.
    more: tuple["Node", ...] = ()
    # Attributes that never change, by which a report's root is recognised.
    constants: Mapping[str, str] = field(default_factory=dict)

    @property
    def children(self) -> tuple["Node", ...]:
        return (self.child, *self.more) if self.child else ()

    @cached_property
    def _writers(self) -> list[tuple[str, Any, bool]]:
        return [(each.name, each.type.write, each.name in self.always) for each in self.attributes]

    def add(self, parent: etree._Element, values: Values) -> etree._Element:
        """Adds this element to `parent`.

        It takes its attributes from `values`, which may hold more.
        """
        texts = dict(self.constants)
        for name, write, always in self._writers:
            value = values.get(name)
            if value is not None or always:
                texts[name] = "" if value is None else write(value)
        return etree.SubElement(parent, self.name, texts)

    def grow(self, parent: etree._Element, values: Values) -> etree._Element:
        """Adds this element to `parent` with all the elements below it.

        A repeating child's rows lie in `values` under its name. Any other child takes what lies
        under its name or, if nothing does, these same values.
        """
        element = self.add(parent, values)
        for child in self.children:
            if child.repeats:
                for row in values.get(child.name, ()):
                    child.grow(element, row)
            else:
                child.grow(element, values.get(child.name, values))
        return element

    def is_root(self, element: etree._Element) -> bool:
        marks = self.constants.items()
        return bool(marks) and all(element.get(name) == text for name, text in marks)

    @property
    def line(self) -> list["Node"]:
        """Returns this node and all the nodes below it, in the order of the document."""
        return [self, *(node for child in self.children for node in child.line)]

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
        constants = (xs.attribute(name=name, fixed=text) for name, text in self.constants.items())
        children = [xs.sequence(*(each.xsd() for each in self.children))] if self.child else []
        occurs = {"minOccurs": "0", "maxOccurs": "unbounded"} if self.repeats else {}
        return xs.element(
            schemas.note(self.title),
            xs.complexType(*children, *constants, *attributes),
            name=self.name,
            **occurs,
        )

    def values(self, element: etree._Element) -> list[Any]:
        """Returns an element's values in the order of `attributes`."""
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
    """The text of an attribute that does not fit its type, kept as it is."""

    __slots__ = ()


class Block(NamedTuple):
    """One element's facts, or a table of like elements."""

    title: str
    facts: list[tuple[str, str]]
    header: list[str]
    rows: list[list[str]]


def blocks(node: Node, element: etree._Element) -> Iterator[Block]:
    """Yields a report for reading, from top to bottom, without its empty attributes."""
    labels = [each.label for each in node.attributes]
    facts = [pair for pair in zip(labels, node.shown(element), strict=True) if pair[1]]
    if facts or (node.title and element.xpath("boolean(.//@*)")):
        yield Block(node.title, facts, [], [])
    for child in node.children:
        yield from _blocks_of_all(child, element.findall(child.name))


def _blocks_of_all(child: Node, elements: list[etree._Element]) -> Iterator[Block]:
    if child.child or not child.repeats:
        for each in elements:
            yield from blocks(child, each)
    elif rows := [child.shown(each) for each in elements]:
        used = [index for index, column in enumerate(zip(*rows, strict=True)) if any(column)]
        header = [child.attributes[index].label for index in used]
        yield Block(child.title, [], header, [[row[index] for index in used] for row in rows])


def flat(node: Node, element: etree._Element) -> Iterator[list[Any]]:
    """Yields a spreadsheet's row for each innermost element, after the values of its ancestors."""
    own, is_innermost = node.values(element), True
    before = list(own)
    for child in node.children:
        for each in element.iterfind(child.name):
            is_innermost = False
            yield from (before + row for row in flat(child, each))
        before += [None] * sum(len(each.attributes) for each in child.line)
    if is_innermost:
        yield own
