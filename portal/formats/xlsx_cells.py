"""Cells of an .xlsx file that the native reader would misread without a word.

It gives an error or an uncalculated formula as an empty cell, and 8% as 0.08. Here such cells are
turned into the text that a person sees in them, before the reader gets the file.
"""

import re
import zipfile
from decimal import Decimal
from io import BytesIO

UNCALCULATED = "#ФОРМУЛА!"

_BUILT_IN_PERCENT_FORMATS = {b"9", b"10"}
_PERCENT_FORMAT = re.compile(rb'<numFmt numFmtId="([0-9]+)" formatCode="[0#.,]+ ?%')
_ERROR = re.compile(rb'(<c [^<>]*)t="e"')
_UNCALCULATED = re.compile(
    rb'(<c r="\w+")(?: s="[0-9]+"| t="n")*><f[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)
_AS_TEXT = rb'%s t="str"><v>%s</v></c>'


def as_seen(data: bytes) -> bytes:
    if not zipfile.is_zipfile(BytesIO(data)):
        return data
    with zipfile.ZipFile(BytesIO(data)) as book:
        names = book.namelist()
        percent = _percent_cells(book.read("xl/styles.xml")) if "xl/styles.xml" in names else None
        changed = {}
        for name in names:
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                sheet = book.read(name)
                if (seen := _sheet_as_seen(sheet, percent)) != sheet:
                    changed[name] = seen
        if not changed:
            return data
        with zipfile.ZipFile(out := BytesIO(), "w") as copy:
            for name in names:
                copy.writestr(name, changed.get(name) or book.read(name))
    return out.getvalue()


def _percent_cells(styles: bytes) -> re.Pattern[bytes] | None:
    formats = _BUILT_IN_PERCENT_FORMATS | set(_PERCENT_FORMAT.findall(styles))
    listed = re.findall(
        rb"<xf\b[^>]*>", styles.partition(b"<cellXfs")[2].partition(b"</cellXfs>")[0]
    )
    indexes = [
        b"%d" % index
        for index, style in enumerate(listed)
        if formats.intersection(re.findall(rb'numFmtId="([0-9]+)"', style))
    ]
    cell = rb'(<c r="\w+") s="(?:%s)"(?: t="n")?>(?:<f[^<]*(?:</f>)?)?<v>([0-9.E-]{1,30})</v></c>'
    return re.compile(cell % b"|".join(indexes)) if indexes else None


def _sheet_as_seen(sheet: bytes, percent: re.Pattern[bytes] | None) -> bytes:
    if b't="e"' in sheet:
        sheet = _ERROR.sub(rb'\1t="str"', sheet)
    if b"</f>" in sheet:
        sheet = _UNCALCULATED.sub(_AS_TEXT % (rb"\1", UNCALCULATED.encode()), sheet)
    return percent.sub(_in_percent, sheet) if percent else sheet


def _in_percent(cell: re.Match[bytes]) -> bytes:
    return _AS_TEXT % (cell[1], f"{Decimal(f'{float(cell[2]) * 100:.12G}'):f}%".encode())
