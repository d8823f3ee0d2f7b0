"""Reads the tab-separated text in which the notices of Appendix 3 come."""

import re

from portal.formats.declaring.content import Content
from portal.formats.declaring.declaration import Format
from portal.formats.declaring.fields import Field
from portal.formats.problems import Refusal, quoted
from portal.formats.values.spelling import fold
from wheatfutures.documents.notices import HEADER, NOTICES, ROWS
from wheatfutures.rules.notice_text import BAD_HEADER, NO_HEADER, SURPLUS, UNKNOWN_TYPE

# One Russian word is too little to tell KOI8-R from windows-1251, so both readings are listed.
_BY_CODE = {
    fold(spelling): each
    for each in NOTICES
    for spelling in (each.code, each.code.encode("koi8-r").decode("cp1251"))
}
_HEADER_START = re.compile(r'\s*"?[0-9]{1,4}[./-][0-9]{1,2}[./-][0-9]{1,4}\b')
# These two are for a folded line, which has no spaces or tabs left.
_BODY_LINE = re.compile(r'"?[a-z0-9]{12}[";,|]*exw[0-9]{9}')
_COLUMN_TITLES = re.compile(f"[^0-9]*({fold('раздел')}|{fold('договор')})[^0-9]*")
_MOST_TITLES = 10


def read(text: str) -> list[tuple[Format, Content]]:
    """Returns the notices that follow one another in a text, or none for a text of another kind."""
    if "exw" not in fold(text[:2000]):
        return []
    numbered = enumerate(re.split("\r\n|\r|\n", text.replace("\ufeff", "")), 1)
    lines = _from_header([(number, line) for number, line in numbered if line.strip(' \t;,|"\x1a')])
    if not lines:
        return []
    # An editor may have turned the tabs into spaces, and a spreadsheet into semicolons.
    _, header = lines[0]
    separator = next((each for each in "\t;|," if each in header), None)
    notices: list[tuple[Format, Content]] = []
    for number, line in lines:
        cells = [each.strip().strip('"«»') for each in line.strip().split(separator)]
        while not cells[-1].strip("-–—") and len(cells) > 1:
            cells.pop()
        if _is_header(line):
            notices.append(_header(cells, number))
            continue
        if _COLUMN_TITLES.fullmatch(fold(line[:500])):
            continue
        format, notice = notices[-1]
        fields = format.listings[ROWS].row.fields
        if len(cells) > len(fields):
            notice.errors.append(SURPLUS(line=number, count=len(fields)))
        notice.items[ROWS].append(_content(fields, cells, number))
    return notices


def _from_header(lines: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """Returns the numbered lines from the first header on, without the title rows above it.

    A title may name the notice's type too. A text of another kind gives no lines.
    """
    top = [line for _, line in lines[: _MOST_TITLES + 2]]
    first_body_line = next(
        (index for index, line in enumerate(top) if _BODY_LINE.match(fold(line[:200]))), None
    )
    for index, line in enumerate(top[:first_body_line]):
        # Lower down in a text of another kind, a date and EXW may mean anything.
        is_ours = first_body_line is not None or _names_type(line)
        if is_ours and _HEADER_START.match(line) and _is_header(line):
            return lines[index:]
    if top and _is_header(top[0]):
        return lines
    if first_body_line is not None:
        raise Refusal(NO_HEADER(line=lines[first_body_line][0]))
    return []


def _ending(line: str) -> str:
    return fold(line[:200]).rstrip(';,|"»')


def _names_type(line: str) -> bool:
    return _ending(line).endswith(tuple(_BY_CODE))


def _is_header(line: str) -> bool:
    return _names_type(line) or bool(_HEADER_START.match(line) and _ending(line).endswith("exw"))


def _header(cells: list[str], number: int) -> tuple[Format, Content]:
    if len(cells) != len(HEADER.fields) + 1:
        raise Refusal(BAD_HEADER())
    if fold(cells[-1]) not in _BY_CODE:
        raise Refusal(UNKNOWN_TYPE(found=quoted(cells[-1])))
    content = _content(HEADER.fields, cells, number)
    content.items[ROWS] = []
    return _BY_CODE[fold(cells[-1])], content


def _content(fields: tuple[Field, ...], cells: list[str], line: int) -> Content:
    padded = cells + [""] * len(fields)
    texts = {field.name: text for field, text in zip(fields, padded, strict=False)}
    return Content(texts, typed=True, places=[str(line)] * len(texts))
