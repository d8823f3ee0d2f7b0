"""The rows of a table that are not its data: more of its header, totals and signers' lines."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import count

from portal.formats.reading.tables import titles
from portal.formats.values import units

_FEWEST_NUMBERS = 3
_MOST_IN_A_NOTE = 6
_TOTAL = re.compile(
    r"(?:под)?итого?\b|всего\b|общий итог|в том числе|в т\. ?ч\b"
    r"|(?:grand |sub)?total\b",
    re.IGNORECASE,
)
_SUBTOTAL = re.compile(r"(.{1,100}) итог:?", re.IGNORECASE)
# The lines of a footer that hold a number.
_CONTACT = re.compile(
    r"(?:тел|стр|исп)\.\D*$|(?:телефон|факс|страница|исполнитель)(?::|$)", re.IGNORECASE
)
_FIGURE = re.compile(r"[-+\d\s.,]*\d[-+\d\s.,:/]*")
_DATE = re.compile(r"\d\d?\.\d\d\.\d{2,4}")
_COUNT = re.compile(r"\d+ \w+\.?")
_BLANK = re.compile(r"[xXхХ×]|[-–—]+")
_SIGNER = re.compile(
    r"директор|бухгалтер|руководител|начальник|исполнител|исп\.|ответственн|составил|проверил"
    r"|менеджер|специалист|подпис|сформирован|примечани|\bм\. ?п\b|___|\b\w\. ?\w\.",
    re.IGNORECASE,
)


@lru_cache(maxsize=8192)
def is_figure(cell: str) -> bool:
    """Says whether a cell is a number, perhaps with its unit, or a date."""
    return len(cell) < 100 and bool(_FIGURE.fullmatch(units.split(cell)[0]))


def holds_data(row: Sequence[str]) -> bool:
    """Says whether at least a fifth of a row's filled cells are figures. An empty row counts."""
    filled = list(filter(None, row))
    return 5 * sum(map(is_figure, filled)) >= len(filled)


def is_column_numbering(row: Sequence[str]) -> bool:
    """Says whether a row only numbers the columns: 1, 2, 3 and so on."""
    filled = list(filter(None, row))
    in_order = all(cell == str(number) for cell, number in zip(filled, count(1)))
    return in_order and len(filled) >= _FEWEST_NUMBERS


def units_in(row: Sequence[str], above: Sequence[str]) -> dict[int, str] | None:
    """Returns each column's unit if this is a row of units, and None otherwise.

    A cell that equals the one `above` is a merged title, and is passed over.
    """
    found = {}
    for index, cell in enumerate(row):
        if not cell or (index < len(above) and cell == above[index]):
            continue
        if unit := units.named(cell[: titles.LONGEST]):
            found[index] = unit
        elif not (_BLANK.fullmatch(cell) or _is_caption(cell)):
            return None
    return found


def _is_caption(cell: str) -> bool:
    caption = r"ед(?:\.|иниц\w) ?изм\S*|текст|дата|число|№"
    return bool(titles.HINT.fullmatch(cell.strip("()")) or re.fullmatch(caption, cell.lower()))


def is_total(row: Sequence[str]) -> bool:
    filled = filter(None, row)
    label = next(filled)
    if not _TOTAL.match(label):
        return False
    rest = [cell for cell in filled if cell != label and not _BLANK.fullmatch(cell)]
    # A deal has a date, and its sender may well have numbered it «Итого».
    if any(map(_DATE.fullmatch, rest)):
        return False
    sums = (
        _COUNT.fullmatch(text) or is_figure(text) or units.named(text) or _TOTAL.match(text)
        for text in rest
    )
    # One text may say what is summed.
    return sum(not each for each in sums) <= 1


def is_subtotal(row: Sequence[str], above: Sequence[str]) -> bool:
    """Recognises Excel's subtotal, which is labelled by its group's value, as in «П-1 Итог»."""
    label = next(filter(None, row))
    if not ((match := _SUBTOTAL.fullmatch(label)) and match[1] in above):
        return False
    return is_total(["Итого", *(cell for cell in row if cell != label)])


def is_bare_total(row: Sequence[str]) -> bool:
    """Says whether a row is a few sums with no label."""
    filled = list(filter(None, row))
    are_sums = all(is_figure(cell) and not _DATE.match(cell) for cell in filled)
    return not row[0] and are_sums and len(filled) <= _MOST_IN_A_NOTE


def is_remark(row: Sequence[str]) -> bool:
    """Says whether a row is one cell of several words, such as a heading over some rows."""
    filled = filter(None, row)
    text = next(filled)
    return next(filled, None) is None and " " in text and not is_figure(text)


def footer_length(rows: Sequence[Sequence[str]], width: int) -> int:
    """Returns how many of the last filled rows are a total and its notes, or signers' lines."""
    length, has_date = 0, False
    for seen, row in enumerate(reversed(rows), 1):
        filled = list(filter(None, row))
        if is_total(row):
            # A line with a date and no signer may be a deal that was left unfinished.
            return length if has_date else seen
        has_number = any(is_figure(cell) and not _DATE.match(cell) for cell in filled)
        is_contact = _CONTACT.match(filled[0])
        if (has_number and not is_contact) or len(filled) > min(_MOST_IN_A_NOTE, width - 1):
            break
        if is_contact or any(map(_SIGNER.search, filled)):
            length, has_date = seen, False
        elif len(filled) > 1:
            has_date |= any(map(_DATE.match, filled))
    return length
