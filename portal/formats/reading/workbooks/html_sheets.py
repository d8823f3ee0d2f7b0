"""A web page, or Excel's web archive (MHTML), as sheets."""

import re
from collections.abc import Iterator
from email import message_from_bytes
from html import unescape
from itertools import count
from pathlib import PurePosixPath

from portal.formats import encoding, limits
from portal.formats.interchange import xml
from portal.formats.problems import Refusal
from portal.formats.reading.containers.unsupported import FOREIGN
from portal.formats.reading.workbooks import html_tables
from portal.formats.reading.workbooks.cells import Grid
from portal.formats.reading.workbooks.html_tables import Table

_SIDE_FOLDER = (
    "веб-страница Excel, листы которой остались в отдельной папке. Откройте ее в Excel "
    "и сохраните как XLSX"
)
_NO_TABLE = "веб-страница, на которой нет таблицы. Выгрузите таблицу заново и сохраните ее как XLSX"
_NARROWEST = 3
_NAME = re.compile(r"<x:ExcelWorksheet>\s*<x:Name>([^<]*)</x:Name>(?:\s*<[^<>]*HRef=\"([^\"]*))?")
_HIDDEN_SHEET = re.compile(r"<x:Visible>\s*Sheet(?:Very)?Hidden")
_FROM_1904 = "<x:Date1904"


def decode(page: bytes) -> str:
    return encoding.decode(page, "cp1251" if b"1251" in page[:4000] else "cp1252")


def read(text: str) -> list[Grid]:
    names = [unescape(name) for name, _ in _NAME.findall(text)]
    if sheets := _sheets(text, names[0] if len(names) == 1 else "Лист1", "", _FROM_1904 in text):
        return sheets
    raise Refusal(FOREIGN(what=_SIDE_FOLDER if _is_frameset(text) else _NO_TABLE))


def read_archive(data: bytes) -> list[Grid]:
    pages, styles, message = [], "", message_from_bytes(data)
    if message.defects:
        raise ValueError("cut short")
    for part in message.walk():
        content, type = part.get_payload(decode=True), part.get_content_type()
        if isinstance(content, bytes) and type == "text/css":
            styles += decode(content)
        elif isinstance(content, bytes) and type == "text/html":
            place = PurePosixPath(str(part.get("Content-Location", ""))).name
            pages.append((place, decode(content)))
    whole = "".join(text for _, text in pages)
    limits.require_few_parts(whole, "<")
    names = {PurePosixPath(place).name: unescape(name) for name, place in _NAME.findall(whole)}
    sheets: list[Grid] = []
    for place, text in pages:
        # The page with the sheets' tabs is a table too.
        if place != "tabstrip.htm" and not _HIDDEN_SHEET.search(text):
            name = names.get(place) or f"Лист{len(sheets) + 1}"
            sheets += _sheets(text, name, styles, _FROM_1904 in whole)
    if not sheets:
        raise Refusal(FOREIGN(what=_NO_TABLE))
    return sheets


def _is_frameset(text: str) -> bool:
    return "<frameset" in text.lower() or "<x:WorksheetSource" in text


def _sheets(text: str, name: str, styles: str, from_1904: bool) -> list[Grid]:
    """Returns a page's tables as sheets.

    Tables of about one width go one below another, since exports cut a table into pages.
    """
    if "<!ENTITY" in text:
        raise Refusal(xml.HAS_DOCTYPE())
    title, tables = html_tables.read(text, styles, from_1904)
    sheets: list[Table] = []
    names = _names(name)
    for table in tables:
        if (sheet := _sheet_for(table, sheets)) is None:
            sheets.append(sheet := Table(Grid(next(names))))
            for line in title if len(sheets) == 1 else ():
                sheet.grid.put(sheet.height, 0, line)
                sheet.height += 1
        _append(table, sheet)
    return [sheet.grid.finished() for sheet in sheets]


def _names(first: str) -> Iterator[str]:
    yield first
    yield from (f"{first} ({number})" for number in count(2))


def _sheet_for(table: Table, sheets: list[Table]) -> Table | None:
    if len(sheets) == 1 and sheets[0].width < _NARROWEST:
        return sheets[0]  # So far it holds only titles.
    alike = (each for each in sheets if each.width / 2 <= table.width <= each.width * 2)
    return next(alike, None)


def _append(table: Table, sheet: Table) -> None:
    top, grid = sheet.height, table.grid
    for row, line in enumerate(grid.rows, top):
        for column, text in enumerate(line):
            sheet.grid.put(row, column, text)
    sheet.grid.hidden.update(top + row for row in grid.hidden)
    sheet.grid.merged += (
        (top + first, column, top + min(last, table.height - 1))
        for first, column, last in grid.merged
    )
    sheet.height, sheet.width = top + table.height, max(sheet.width, table.width)
