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
# An lxml validator keeps one error log for all its callers.
_validating = Lock()


def xsd(format: Format) -> etree._Element:
    """XSD 1.0 cannot state conditions between fields, so a variant's elements are optional."""
    common = {field for group in format.groups for field in group.fields}
    elements = (_element(field, field in common) for field in format.fields.values())
    return xs.schema(
        xs.simpleType(xs.restriction(xs.length(value="0"), base="xs:token"), name="Empty"),
        xs.element(_note(format.title), xs.complexType(xs.all(*elements)), name=format.code),
    )


def _element(field: Field, always_present: bool) -> etree._Element:
    facets = (xs(name, value=value) for name, value in field.type.facets())
    type = xs.simpleType(xs.restriction(*facets, base="xs:token"))
    if not field.required:
        type = xs.simpleType(xs.union(type, memberTypes="Empty"))
    occurs = {} if always_present else {"minOccurs": "0"}
    return xs.element(_note(field.label), type, name=field.name, **occurs)


def _note(text: str) -> etree._Element:
    return xs.annotation(xs.documentation(text))


@cache
def validator(format: Format) -> etree.XMLSchema:
    return etree.XMLSchema(etree.fromstring(etree.tostring(xsd(format))))


def write_valid(format: Format, values: Values) -> bytes:
    """XML that is about to be signed: raises rather than let an invalid document out."""
    root = xml.build(format, values)
    with _validating:
        validator(format).assertValid(root)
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
