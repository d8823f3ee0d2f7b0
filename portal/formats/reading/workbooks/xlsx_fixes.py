"""Rewrites the cells of an .xlsx file that calamine, the native reader, would silently misread.

It gives an error or an uncalculated formula as an empty cell, 8% as 0.08 and 000017 as 17. Here
such cells are turned into the text that a person sees, before the reader gets the file.
The reading itself starts at `sheets.read_workbook`, and is done in `workbook_process.py`.
"""

import re
import zipfile
from functools import lru_cache
from html import escape
from io import BytesIO

from portal.formats.problems import printable
from portal.formats.reading.containers.packages import ATTRIBUTES, PREFIX, Package, tags
from portal.formats.reading.workbooks import number_formats
from portal.formats.reading.workbooks.cells import UNCALCULATED, Misread

BUILT_IN_PERCENTS = (9, 10)

_YES = ("1", "true")
_IS = rb"""\s*=\s*["']"""
_SHEET_PREFIX = re.compile(rb"<(%s)sheetData" % PREFIX)
# In these, "~" stands for the sheet's prefix: a pattern that starts with a fixed text is quick.
_FORMULA = rb"<~f\b%s>(?:(?<=/>)|[^<]*</~f>)\s*" % ATTRIBUTES
# A cell's prefix, and its attributes, among which must be whatever is put in for %s.
_CELL = rb"<(~)c(?=[\s>])%s([^<>]*+)(?<!/)>\s*"
_NUMBER = rb"(?:%s)?<~v>\s*([-+]?[0-9.]{1,40}(?:[Ee][-+]?[0-9]{1,3})?)\s*</~v>" % _FORMULA
_UNCALCULATED = _CELL % b"" + _FORMULA + rb"(<~v\s*/>|<~v>\s*</~v>)?(?=\s*</~c>)"
_ERROR = rb"""(<~c(?:\s[^<>]*?)?\st%s)e(?=["'])""" % _IS
_TYPE = re.compile(rb"""\st%s(\w*)["']""" % _IS)
_STYLE = re.compile(rb"\ss%s([0-9]+)" % _IS)
_MAY_HIDE = re.compile(rb"hidden%s[1t]" % _IS), re.compile(rb"""ht(?<=\sht)%s[0.]""" % _IS)


def as_seen(data: bytes) -> bytes:
    """Returns the file with such cells turned into text."""
    return prepare(data)[0]


def prepare(data: bytes) -> tuple[bytes, dict[int, Misread]]:
    """Returns the file for the native reader, and the hidden rows of each sheet by its index."""
    if not zipfile.is_zipfile(BytesIO(data)):
        return data, {}
    package = Package(data)
    main = package.linked("", "officeDocument", "xl/workbook.xml")
    book, links = package.read(main), package.links(main)
    from_1904 = any(each.get("date1904") in _YES for each in tags(book, b"workbookPr"))
    formats = _formats(package.read(package.linked(main, "styles", "xl/styles.xml")), from_1904)
    changed, misread = {}, {}
    for index, listed in enumerate(tags(book, b"sheet")):
        _, name = links.get(listed.get("id", ""), ("", ""))
        sheet = package.read(name)
        misread[index] = Misread(hidden=_hidden_rows(sheet))
        if (seen := _sheet_as_seen(sheet, formats, from_1904)) != sheet:
            changed[name] = seen
    return package.with_parts(changed), misread


def _formats(styles: bytes, from_1904: bool) -> dict[bytes, str]:
    """Returns the format of each cell style whose format changes a number's meaning."""
    codes = {str(id): code for id, code in number_formats.BUILT_IN.items()}
    for each in tags(styles, b"numFmt", within=b"numFmts"):
        codes[each.get("numFmtId", "")] = each.get("formatCode", "")
    used = (codes.get(each.get("numFmtId", "0")) for each in tags(styles, b"xf", b"cellXfs"))
    return {
        b"%d" % index: code
        for index, code in enumerate(used)
        if code and number_formats.changes(code, from_1904)
    }


def _hidden_rows(sheet: bytes) -> set[int]:
    hidden, number = set(), 0
    if any(each.search(sheet) for each in _MAY_HIDE):
        for row in tags(sheet, b"row"):
            number = int(row.get("r") or number + 1)
            if row.get("hidden") in _YES or float(row.get("ht") or 1) < 1:
                hidden.add(number - 1)
    return hidden


def _sheet_as_seen(sheet: bytes, formats: dict[bytes, str], from_1904: bool) -> bytes:
    prefix = re.escape(found[1]) if (found := _SHEET_PREFIX.search(sheet)) else b""
    if b'"e"' in sheet or b"'e'" in sheet:
        sheet = re.sub(_ERROR.replace(b"~", prefix), rb"\1str", sheet)
    if b"f>" in sheet:
        sheet = re.sub(_UNCALCULATED.replace(b"~", prefix), _uncalculated, sheet)
    if not formats:
        return sheet

    @lru_cache(maxsize=8192)
    def text(number: bytes, style: bytes) -> bytes:
        shown = number_formats.read(float(number), formats[style], from_1904)
        return escape(printable(shown)).encode()

    def formatted(cell: re.Match[bytes]) -> bytes:
        style = found[1] if (found := _STYLE.search(cell[2])) else b"0"
        type = found[1] if (found := _TYPE.search(cell[2])) else b"n"
        return (
            _as_text(cell, text(cell[3], style)) if style in formats and type == b"n" else cell[0]
        )

    # No other attribute of a number's cell has this letter in it.
    styled = rb"""(?=[^<>s]*+s%s(?:%s)["'])""" % (_IS, b"|".join(formats))
    # A cell that names no style has the first one.
    pattern = _CELL % (b"" if b"0" in formats else styled) + _NUMBER
    return re.sub(pattern.replace(b"~", prefix), formatted, sheet)


def _uncalculated(cell: re.Match[bytes]) -> bytes:
    gave_empty_text = cell[3] and b"str" in _TYPE.findall(cell[2])
    return cell[0] if gave_empty_text else _as_text(cell, UNCALCULATED.encode())


def _as_text(cell: re.Match[bytes], text: bytes) -> bytes:
    prefix, others = cell[1], _TYPE.sub(b"", cell[2])
    return b'<%sc%s t="str"><%sv>%s</%sv>' % (prefix, others, prefix, text, prefix)
