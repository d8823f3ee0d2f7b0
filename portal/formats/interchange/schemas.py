"""A format as an XSD and as a JSON schema."""

from functools import cache
from threading import Lock
from typing import Any

from lxml import etree
from lxml.builder import ElementMaker

from portal.formats.declaring.declaration import Format
from portal.formats.declaring.fields import Field, Values
from portal.formats.declaring.markup import Tag
from portal.formats.interchange import xml

_XSD = "http://www.w3.org/2001/XMLSchema"
xs = ElementMaker(namespace=_XSD, nsmap={"xs": _XSD})


def schema(root: etree._Element) -> etree._Element:
    empty = xs.simpleType(xs.restriction(xs.length(value="0"), base="xs:token"), name="Empty")
    return xs.schema(empty, root)


def xsd(format: Format) -> etree._Element:
    """Returns a format's XSD.

    XSD 1.0 cannot state conditions between fields, so a variant's elements are optional.
    """
    if format.markup:
        return schema(_tag(format.markup, format))
    return schema(_flat(format))


def _flat(format: Format, **occurs: str) -> etree._Element:
    """Returns the XSD element of a format that has one element a field.

    A list's rows follow the fields, since XSD 1.0 lets elements repeat only in a fixed order.
    """
    common = {field for group in format.groups for field in group.fields}
    elements = (
        xs.element(
            note(field.label),
            simple_type(field),
            name=field.name,
            minOccurs="1" if field in common else "0",
        )
        for field in format.fields.values()
    )
    rows = [_flat(each.format, minOccurs="0", maxOccurs="unbounded") for each in format.lists]
    content = xs.sequence(*elements, *rows) if rows else xs.all(*elements)
    return xs.element(note(format.title), xs.complexType(content), name=format.code, **occurs)


def _tag(tag: Tag, format: Format, **occurs: str) -> etree._Element:
    attributes = [xs.attribute(name=name, type="xs:token") for name in tag.constants]
    for written, name in tag.attributes.items():
        field = format.fields[name]
        use = "required" if field.required else "optional"
        attributes.append(
            xs.attribute(note(field.label), simple_type(field), name=written, use=use)
        )
    children = (
        _tag(child, format.listings[child.rows].format, maxOccurs="unbounded")
        if child.rows
        else _tag(child, format, minOccurs="0" if child.text else "1")
        for child in tag.children
    )
    if not tag.text:
        type = xs.complexType(xs.sequence(*children), *attributes)
    elif attributes:
        type = xs.complexType(xs.simpleContent(xs.extension(*attributes, base="xs:token")))
    else:
        type = simple_type(format.fields[tag.text])
    return xs.element(type, name=tag.name, **occurs)


def simple_type(field: Field) -> etree._Element:
    facets = (xs(name, value=value) for name, value in field.type.facets())
    type = xs.simpleType(xs.restriction(*facets, base="xs:token"))
    return type if field.required else xs.simpleType(xs.union(type, memberTypes="Empty"))


def note(text: str) -> etree._Element:
    return xs.annotation(xs.documentation(text))


class Validator:
    """Checks XML against one schema, from any thread."""

    def __init__(self, schema: etree._Element) -> None:
        self._schema = etree.XMLSchema(etree.fromstring(etree.tostring(schema)))
        # An lxml schema keeps one error log for all its callers.
        self._lock = Lock()

    def require_valid(self, root: etree._Element) -> None:
        """Raises if the XML is invalid, so that an invalid document is never signed."""
        with self._lock:
            self._schema.assertValid(root)


@cache
def _validator(format: Format) -> Validator:
    return Validator(xsd(format))


def write_valid(format: Format, values: Values) -> bytes:
    """Returns a document as XML, after checking it against its format's XSD."""
    _validator(format).require_valid(root := xml.build(format, values))
    return xml.serialise(root)


def json_schema(format: Format) -> dict[str, Any]:
    return {
        "type": "object",
        "title": format.title,
        "properties": {
            name: {**field.type.json_schema(), "title": field.label, "nullable": not field.required}
            for name, field in format.fields.items()
        }
        | {
            each.name: {"type": "array", "items": json_schema(each.format)} for each in format.lists
        },
        "required": [
            field.name for group in format.groups for field in group.fields if field.required
        ],
    }
