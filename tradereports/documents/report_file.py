"""Defines what every report's file has (4.1): the stylesheet, `root`, `SignFooter`, a signature."""

import codecs
from functools import cache

from lxml import etree

from portal.crypto import xmldsig
from portal.formats.interchange import schemas
from portal.formats.interchange.schemas import xs
from tradereports.documents.formats import Report

STYLESHEET = "reportTemplate.xsl"
FOOTER = ("stamp", "user", "generationDate")
DECLARATION = codecs.BOM_UTF8 + b'<?xml version="1.0" encoding="utf-8"?>\n'


def new_root() -> etree._Element:
    root = etree.Element("root")
    root.addprevious(etree.PI("xml-stylesheet", f'type="text/xsl" href="{STYLESHEET}"'))
    return root


def add_footer(root: etree._Element, texts: tuple[str, str, str]) -> None:
    footer = etree.SubElement(root, "SignFooter")
    for name, text in zip(FOOTER, texts, strict=True):
        etree.SubElement(footer, name).text = text


def xsd(report: Report) -> etree._Element:
    """Returns the schema of a report's whole file."""
    footer = xs.sequence(*(xs.element(name=name, type="xs:string") for name in FOOTER))
    parts = xs.sequence(
        report.root.xsd(),
        xs.element(xs.complexType(footer), name="SignFooter"),
        # A report is validated before it is signed.
        xs.any(namespace=xmldsig.NAMESPACE, processContents="skip", minOccurs="0"),
    )
    return schemas.schema(
        xs.element(schemas.note(report.title), xs.complexType(parts), name="root")
    )


@cache
def validator(report: Report) -> schemas.Validator:
    return schemas.Validator(xsd(report))
