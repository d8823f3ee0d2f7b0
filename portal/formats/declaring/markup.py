"""A format laid out as nested tags that carry their values in attributes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from lxml import etree

from portal.formats import limits
from portal.formats.declaring.content import Content
from portal.formats.declaring.declaration import Format
from portal.formats.declaring.fields import Values
from portal.formats.problems import Rule, quoted
from portal.formats.values.spelling import fold

TWICE = Rule("xml.twice", "В документе больше одного {found}, а допустим только один.")
UNKNOWN_TAG = Rule("xml.unknown_tag", "Элемента {found} в этом документе нет, он пропущен.")


@dataclass(frozen=True, eq=False)
class Tag:
    """One XML element of a format, with the fields that its attributes and its text carry."""

    name: str
    # The name of the field that each attribute carries.
    attributes: Mapping[str, str] = field(default_factory=dict)
    children: tuple["Tag", ...] = ()
    # The field that is the tag's text.
    text: str = ""
    # The list of which each such tag is a row.
    rows: str = ""
    constants: Mapping[str, str] = field(default_factory=dict)

    @property
    def only_wraps(self) -> bool:
        return not (self.attributes or self.text or self.rows)

    def names(self) -> Iterator[str]:
        yield self.name
        for child in self.children:
            yield from child.names()


def _key(name: object) -> str:
    return fold(str(name).rpartition("}")[2])


def attribute(element: etree._Element, name: str) -> str | None:
    return next((text for key, text in element.items() if _key(key) == _key(name)), None)


def read(root: etree._Element, tag: Tag) -> Content:
    """Returns the texts of a nested document.

    No regulation fixes how these values are spelt, so they are read as people type them.
    """
    content = _read(root, tag, Content({}, typed=True))
    known = set(map(_key, tag.names()))
    unknown = {_key(each.tag): each for each in root.iter() if _key(each.tag) not in known}
    for each in list(unknown.values())[:20]:
        content.warnings.append(UNKNOWN_TAG(found=quoted(etree.QName(each).localname)))
    return content


def _read(element: etree._Element, tag: Tag, content: Content) -> Content:
    names = {_key(written): name for written, name in tag.attributes.items()}
    names |= {_key(each.name): each.text for each in tag.children if each.text and not each.rows}
    for written, text in element.items():
        if name := names.get(_key(written)):
            _put(content, name, text, element)
    if tag.text:
        _put(content, tag.text, element.text or "", element)
    _read_children(element, tag, content)
    return content


def _put(content: Content, name: str, text: str, element: etree._Element) -> None:
    if name in content.texts:
        content.errors.append(TWICE(name, found=quoted(name)))
    else:
        content.texts[name] = text.strip()
        content.places.append(str(element.sourceline))


def _read_children(element: etree._Element, tag: Tag, content: Content) -> None:
    """Finds each child tag at any depth, since the printed formats do not show how tags nest."""
    for child in tag.children:
        wanted = _key(child.name)
        found = [each for each in element.iterdescendants() if _key(each.tag) == wanted]
        if child.only_wraps:
            _read_children(element, child, content)
        elif child.rows:
            # No list may be longer than a sheet, and one surplus row is enough to refuse it.
            rows = found[: limits.SHEET_ROWS + 1]
            content.items[child.rows] = [_read(row, child, Content({}, typed=True)) for row in rows]
        elif found:
            _read(found[0], child, content)
            if len(found) > 1:
                content.errors.append(TWICE(found=f"элемента {child.name}"))


def build(
    tag: Tag, format: Format, values: Values, parent: etree._Element | None = None
) -> etree._Element:
    texts = {
        written: format.fields[name].write(values[name])
        for written, name in tag.attributes.items()
        if values.get(name) is not None
    }
    element = etree.Element(tag.name, dict(tag.constants) | texts)
    if parent is not None:
        parent.append(element)
    if tag.text:
        element.text = format.fields[tag.text].write(values[tag.text])
    for child in tag.children:
        if child.rows:
            for row in values.get(child.rows, ()):
                build(child, format.listings[child.rows].format, row, element)
        elif not child.text or values.get(child.text) is not None:
            build(child, format, values, element)
    return element


def outline(tag: Tag) -> str:
    """Returns an empty document for the reference, with each field's name in its place."""

    def sketch(tag: Tag) -> etree._Element:
        places = {written: f"[{name}]" for written, name in tag.attributes.items()}
        element = etree.Element(tag.name, dict(tag.constants) | places)
        element.text = f"[{tag.text}]" if tag.text else None
        element.extend(map(sketch, tag.children))
        return element

    return etree.tostring(sketch(tag), encoding="unicode", pretty_print=True)
