"""Reading Excel 95 files, since the native reader trusts their code page, even a wrong one."""

from collections.abc import Iterator

from portal.formats import encoding
from portal.formats.reading.workbooks import biff, number_formats
from portal.formats.reading.workbooks.cells import UNCALCULATED, Grid, Locked

_LABEL, _RICH_LABEL, _FORMULA_TEXT, _MERGED = 0x204, 0xD6, 0x207, 0xE5
_FLAG_RESULT = 1
_CODE_PAGES = {866: "cp866", 1251: "cp1251", 10007: "mac-cyrillic", 20866: "koi8-r"}

Records = list[tuple[int, bytes]]


def read(book: bytes) -> Iterator[Grid]:
    outline = biff.outline(book)
    if outline.is_locked:
        raise Locked
    # A sheet's record has its start, its state and type (zeros for a visible table), and its name.
    sheets = [
        (each[7 : 7 + each[6]], list(biff.records(book, int.from_bytes(each[:4], "little"))))
        for each in outline.sheets
        if not (each[4] & 3 or each[5])
    ]
    if not outline.sheets:
        sheets = [(b"", list(biff.records(book, 0)))]
    texts = (_text(type, body) for _, records in sheets for type, body in records)
    page = encoding.code_page(
        b" ".join([*filter(None, texts), *(name for name, _ in sheets)]),
        _CODE_PAGES.get(outline.code_page, "cp1252"),
    )
    formats = outline.codes(
        {id: each[1:].decode(page, "replace") for id, each in outline.formats.items()}
    )
    for name, records in sheets:
        grid = Grid(name.decode(page, "replace") or "Лист1")
        _fill(grid, records, page, formats, outline.from_1904)
        yield grid.finished()


def _text(type: int, body: bytes) -> bytes:
    if type not in (_LABEL, _RICH_LABEL, _FORMULA_TEXT):
        return b""
    start = 2 if type == _FORMULA_TEXT else 8
    return body[start : start + int.from_bytes(body[start - 2 : start], "little")]


def _fill(
    grid: Grid, records: Records, page: str, formats: dict[int, str], from_1904: bool
) -> None:
    row = column = 0
    for type, body in records:
        if type in (_LABEL, _RICH_LABEL, biff.FORMULA, biff.FLAG_OR_ERROR):
            # A formula's text has no place of its own: it follows the formula.
            row, column, _ = biff.CELL.unpack_from(body)
        if text := _text(type, body):
            grid.put(row, column, text.decode(page, "replace").strip())
        elif biff.is_error(type, body):
            grid.put(row, column, UNCALCULATED)
        elif type == biff.FLAG_OR_ERROR:
            grid.put(row, column, str(bool(body[6])))
        elif type == biff.FORMULA and biff.formula_result(body) == _FLAG_RESULT:
            grid.put(row, column, str(bool(body[8])))
        elif type in biff.NUMERIC:
            for line, place, style, number in biff.numbers(type, body):
                grid.put(
                    line, place, number_formats.read(number, formats.get(style, ""), from_1904)
                )
        elif type == biff.ROW:
            grid.hidden.update(biff.hidden_rows(body))
        elif type == _MERGED:
            ranges = (biff.CELL.unpack_from(body, at) for at in range(2, len(body), 8))
            grid.merged += ((top, left, bottom) for top, bottom, left in ranges)
