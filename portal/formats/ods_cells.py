"""Cells of an .ods file that the native reader would misread without a word.

It gives a failed formula as an empty cell or as 0, and 8% as 0.08. Here such cells are turned into
the text that a person sees, before the reader gets the file.
"""

import re
import zipfile
from io import BytesIO

from portal.formats.xlsx_cells import UNCALCULATED, in_percents

_CONTENT = "content.xml"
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
    with zipfile.ZipFile(BytesIO(data)) as book:
        is_opendocument = {"mimetype", _CONTENT} <= set(book.namelist())
        return is_opendocument and b"opendocument.spreadsheet" in book.read("mimetype")


def as_seen(data: bytes) -> bytes:
    with zipfile.ZipFile(BytesIO(data)) as book:
        content = book.read(_CONTENT)
        if (seen := _CELL.sub(_cell_as_seen, content)) == content:
            return data
        with zipfile.ZipFile(out := BytesIO(), "w") as copy:
            for name in book.namelist():
                copy.writestr(name, seen if name == _CONTENT else book.read(name))
    return out.getvalue()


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
