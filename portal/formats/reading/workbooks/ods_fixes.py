"""Cells of an .ods file that the native reader would silently misread.

It gives a failed formula as an empty cell or as 0, and 8% as 0.08. Here such cells are turned into
the text that a person sees, before the reader gets the file.
"""

import re
import zipfile
from io import BytesIO

from portal.formats.reading.containers.packages import ATTRIBUTES, Package
from portal.formats.reading.workbooks.cells import UNCALCULATED, in_percents

CONTENT = "content.xml"
_PREFIX = re.compile(
    rb"""xmlns:([\w.-]+)\s*=\s*["']urn:oasis:names:tc:opendocument:xmlns:(office|table|text|style):"""
)
_TAG = re.compile(rb"<(/?)([\w.:-]+)(%s)>" % ATTRIBUTES)
_ATTRIBUTE = re.compile(rb"""([\w.:-]+)\s*=\s*(?:"([^"]*)"|'([^']*)')""")
_CELL = re.compile(
    rb'<table:table-cell((?=[^<>]*(?:table:formula=|"percentage"|"error"))[^<>]*?)(/?>)'
    rb"(?=\s*(<text:p\b[^<>]*>([^<]*))?)"
)
_VALUE = re.compile(rb'\s(?:office|calcext):(?:[a-z]+-)?value(?:-type)?="[^"]*"')
_NUMBER = re.compile(rb'office:value="([0-9.eE+-]{1,30})"')
_ERROR = re.compile(rb"#[^\s]+[!?]|#N/A")


def is_ods(data: bytes) -> bool:
    if not zipfile.is_zipfile(BytesIO(data)):
        return False
    package = Package(data)
    return CONTENT in package and b"opendocument.spreadsheet" in package.read("mimetype")


def as_seen(data: bytes) -> bytes:
    """Returns the file with such cells turned into text."""
    package = Package(data)
    seen = _as_usually_spelt(content := package.read(CONTENT))
    if any(mark in seen for mark in (b"table:formula=", b'"percentage"', b'"error"')):
        seen = _CELL.sub(_cell_as_seen, seen)
    return package.with_parts({CONTENT: seen} if seen != content else {}, rename=True)


def _as_usually_spelt(content: bytes) -> bytes:
    """Gives tags their usual prefixes, which are the only ones that the native reader knows."""
    usual: dict[bytes, bytes] = {
        own: name for own, name in _PREFIX.findall(content, 0, 20_000) if own != name
    }
    if not usual and b"value-type='" not in content:
        return content

    def renamed(name: bytes) -> bytes:
        prefix, colon, rest = name.partition(b":")
        if prefix == b"xmlns":
            return prefix + colon + usual.get(rest, rest)
        return usual.get(prefix, prefix) + colon + rest if colon else name

    def attribute(found: re.Match[bytes]) -> bytes:
        name, double, single = found.groups(b"")
        return b'%s="%s"' % (renamed(name), double or single.replace(b'"', b"&quot;"))

    return _TAG.sub(
        lambda tag: b"<%s%s%s>" % (tag[1], renamed(tag[2]), _ATTRIBUTE.sub(attribute, tag[3])),
        content,
    )


def _cell_as_seen(cell: re.Match[bytes]) -> bytes:
    attributes, end, paragraph, shown = cell.groups(b"")
    is_blank = not paragraph and b"value-type=" not in attributes
    if is_blank or b'value-type="error"' in attributes or _ERROR.fullmatch(shown):
        text = UNCALCULATED
    elif b'value-type="percentage"' in attributes and (number := _NUMBER.search(attributes)):
        text = in_percents(float(number[1]))
    else:
        return cell[0]
    as_text = f' office:value-type="string" office:string-value="{text}"'.encode()
    return b"<table:table-cell" + _VALUE.sub(b"", attributes) + as_text + end
