"""A format as an XSD and as a JSON schema."""

from functools import cache
from threading import Lock
from typing import Any

from lxml import etree
from lxml.builder import ElementMaker

from portal.formats import xml
from portal.formats.declaration import Field, Format, Values

_XSD = "http://www.w3.org/2001/XMLSchema"
xs = ElementMaker(namespace=_XSD, nsmap={"xs": _XSD})


def schema(root: etree._Element) -> etree._Element:
    empty = xs.simpleType(xs.restriction(xs.length(value="0"), base="xs:token"), name="Empty")
    return xs.schema(empty, root)


def xsd(format: Format) -> etree._Element:
    """XSD 1.0 cannot state conditions between fields, so a variant's elements are optional."""
    common = {field for group in format.groups for field in group.fields}
    elements = (
        xs.element(
            note(field.label),
            simple_type(field),
            name=field.name,
            minOccurs=str(int(field in common)),
        )
        for field in format.fields.values()
    )
    return schema(
        xs.element(note(format.title), xs.complexType(xs.all(*elements)), name=format.code)
    )


def simple_type(field: Field) -> etree._Element:
    facets = (xs(name, value=value) for name, value in field.type.facets())
    type = xs.simpleType(xs.restriction(*facets, base="xs:token"))
    return type if field.required else xs.simpleType(xs.union(type, memberTypes="Empty"))


def note(text: str) -> etree._Element:
    return xs.annotation(xs.documentation(text))


class Validator:
    def __init__(self, schema: etree._Element) -> None:
        self._schema = etree.XMLSchema(etree.fromstring(etree.tostring(schema)))
        # An lxml schema keeps one error log for all its callers.
        self._lock = Lock()

    def require_valid(self, root: etree._Element) -> None:
        """For XML that is about to be signed: raises rather than let an invalid document out."""
        with self._lock:
            self._schema.assertValid(root)


@cache
def _validator(format: Format) -> Validator:
    return Validator(xsd(format))


def write_valid(format: Format, values: Values) -> bytes:
    _validator(format).require_valid(root := xml.build(format, values))
    return xml.serialise(root)


def json_schema(format: Format) -> dict[str, Any]:
    return {
        "type": "object",
        "title": format.title,
        "properties": {
            name: {**field.type.json_schema(), "title": field.label, "nullable": not field.required}
            for name, field in format.fields.items()
        },
        "required": [
            field.name for group in format.groups for field in group.fields if field.required
        ],
    }
