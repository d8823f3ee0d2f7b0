"""Workbooks that are text under the name of an .xls file: web pages and SpreadsheetML."""

import re
from collections.abc import Iterable

from portal.formats import limits
from portal.formats.interchange import xml
from portal.formats.reading.workbooks import html_sheets, spreadsheet_ml
from portal.formats.reading.workbooks.cells import Grid

_HEAD = 4000
# An atomic group, since Python 3.11.2 mismatches a possessive one.
_ROOT = re.compile(
    r"(?>(?:\s|<\?[^>]*>|<!--.*?-->|<!doctype (?!html)[^\[>]*(?:\[.*?\])?\s*>)*)"
    r"<(?:!doctype\s+|[\w.-]+:)?(\w+)",
    re.IGNORECASE | re.DOTALL,
)
_HTML_TAGS = re.compile(
    "html|head|body|meta|title|link|style|script|table|div|p|h[1-6]|br|b|span|font|center|form",
    re.IGNORECASE,
)
_TABLE = re.compile(r"<table\b[^<>]*>\s*<(?:tr|thead|tbody|col|caption)", re.IGNORECASE)
_HEADER = re.compile(rb"[A-Za-z-]+:")
_ARCHIVE = re.compile(
    rb"^X-Document-Type:|\A(?:[^\r\n]+\r?\n)*?Content-Type: multipart/related.*^Content-Location:",
    re.IGNORECASE | re.MULTILINE | re.DOTALL,
)


def is_web_archive(data: bytes) -> bool:
    """Says whether a file is MHTML, which looks like a letter but whose parts have addresses."""
    return bool(_HEADER.match(data) and _ARCHIVE.search(data, 0, _HEAD))


def is_text_workbook(text: str) -> bool:
    if root := _ROOT.match(text):
        return root[1] == "Workbook" or bool(_HTML_TAGS.fullmatch(root[1]))
    # An export may print its title before any tag.
    return text[-100:].rstrip().endswith(">") and bool(_TABLE.search(text, 0, _HEAD))


def read(data: bytes) -> Iterable[Grid]:
    if is_web_archive(data):
        return html_sheets.read_archive(data)
    text = html_sheets.decode(data)
    limits.require_few_parts(text, "<")
    if (root := _ROOT.match(text)) and root[1] == "Workbook":
        return spreadsheet_ml.read(xml.parse(text))
    if not is_text_workbook(text):
        raise ValueError("not a workbook")
    return html_sheets.read(text)
