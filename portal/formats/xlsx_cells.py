"""Cells of an .xlsx file that the native reader would misread without a word.

It gives an error or an uncalculated formula as an empty cell, 8% as 0.08 and 000017 as 17. Here
such cells are turned into the text that a person sees, before the reader gets the file.
"""

import re
import zipfile
from decimal import Decimal
from io import BytesIO

UNCALCULATED = "#ФОРМУЛА!"
BUILT_IN_PERCENTS = (9, 10)

_BUILT_IN_MASKS = {b"%d" % id: b"%" for id in BUILT_IN_PERCENTS}
_MASK = re.compile(rb'<numFmt numFmtId="([0-9]+)" formatCode="(?:[0#.,]+ ?(%)|(00+)")')
_MASKED = rb'(<c r="\w+") s="(%s)"(?: t="n")?>(?:<f[^<]*(?:</f>)?)?<v>([0-9.E-]{1,30})</v></c>'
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
        masks = _masks(book.read("xl/styles.xml")) if "xl/styles.xml" in names else {}
        changed = {}
        for name in names:
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                sheet = book.read(name)
                if (seen := _sheet_as_seen(sheet, masks)) != sheet:
                    changed[name] = seen
        if not changed:
            return data
        with zipfile.ZipFile(out := BytesIO(), "w") as copy:
            for name in names:
                copy.writestr(name, changed.get(name) or book.read(name))
    return out.getvalue()


def in_percents(fraction: float) -> str:
    return f"{Decimal(f'{fraction * 100:.12G}'):f}%"


def _masks(styles: bytes) -> dict[bytes, bytes]:
    """For each cell style that changes a number's meaning: `%`, or the zeros that it pads to."""
    formats = _BUILT_IN_MASKS | {
        id: percent or zeros for id, percent, zeros in _MASK.findall(styles)
    }
    listed = re.findall(
        rb"<xf\b[^>]*>", styles.partition(b"<cellXfs")[2].partition(b"</cellXfs>")[0]
    )
    used = (b"".join(re.findall(rb'numFmtId="([0-9]+)"', style)) for style in listed)
    return {b"%d" % index: formats[id] for index, id in enumerate(used) if id in formats}


def _sheet_as_seen(sheet: bytes, masks: dict[bytes, bytes]) -> bytes:
    if b't="e"' in sheet:
        sheet = _ERROR.sub(rb'\1t="str"', sheet)
    if b"</f>" in sheet:
        sheet = _UNCALCULATED.sub(_AS_TEXT % (rb"\1", UNCALCULATED.encode()), sheet)
    if not masks:
        return sheet
    return re.sub(_MASKED % b"|".join(masks), lambda cell: _shown(cell, masks[cell[2]]), sheet)


def _shown(cell: re.Match[bytes], mask: bytes) -> bytes:
    start, _, number = cell.groups()
    if mask == b"%":
        return _AS_TEXT % (start, in_percents(float(number)).encode())
    return _AS_TEXT % (start, number.zfill(len(mask))) if number.isdigit() else cell[0]
