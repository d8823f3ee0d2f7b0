"""Which documents the sheets of a workbook or a CSV file hold."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

from portal.documents import kinds
from portal.documents.items import Item
from portal.formats import archives, blanks, limits, sheets, table
from portal.formats.content import Content
from portal.formats.problems import Refusal, Rule, quoted

NO_HEADER = Rule(
    "sheet.no_header",
    "В файле нет ни XML, ни таблицы со знакомой строкой заголовков. "
    "Назовите столбцы как элементы XML или как в шаблоне.",
)
SHEET_SKIPPED = Rule("sheet.skipped", "Лист {name} пропущен: на нем нет знакомых заголовков.")

# More than there may be documents, since the rows of two sheets may be gathered into one.
_MOST_ROWS = 2 * limits.SHEET_ROWS


def read_csv(name: str, text: str) -> sheets.Sheet:
    layouts, forms = _all_layouts(), kinds.blanks()

    def score(row: list[str]) -> int:
        is_item = len(row) > 1 and any(each.item_in(row) for each in forms)
        return max(is_item, *(each.score(row) for each in layouts))

    return sheets.read_csv(name, text, score)


def blanks_in(book: Sequence[sheets.Sheet], path: str) -> list[Item]:
    return [
        Item(kinds.INCOMING[blank.format.code], replace(content, file=path))
        for sheet in book
        for blank, content in blanks.read(sheet, kinds.blanks())
    ]


def _all_layouts() -> list[table.Layout]:
    return [*kinds.layouts(), *(each for kind in kinds.INCOMING.values() for each in kind.tables)]


def documents_in(book: Sequence[sheets.Sheet], path: str) -> list[Item]:
    tables = [(sheet, table.find_table(sheet, _all_layouts())) for sheet in book]
    claiming = (
        kind for kind in kinds.INCOMING.values() if kind.claims and any(map(kind.claims, book))
    )
    layouts = {found.layout for _, found in tables if found}
    owning = (kind for kind in kinds.INCOMING.values() if layouts.intersection(kind.tables))
    if kind := next(chain(claiming, owning), None):
        for sheet in book:
            sheet.require_whole()
        kept = [(sheet.name, sheet.rows, sheet.is_text) for sheet in book]
        return [Item(kind, Content({}, file=path, sheets=kept))]
    if not any(found for _, found in tables):
        if filled := blanks_in(book, path):
            return filled
        raise Refusal(NO_HEADER())
    if sum(any(row) for sheet, found in tables if found for row in sheet.rows) > _MOST_ROWS:
        raise Refusal(archives.TOO_LARGE())
    items = [
        Item(kinds.INCOMING[found.layout.format.code], content)
        for _, found in tables
        if found
        for content in found.contents()
    ]
    for item in items:
        item.content.file = "" if path == item.content.sheet else path
    for kind in dict.fromkeys(item.kind for item in items):
        if kind and kind.gather:
            for sheet in book:
                sheet.require_whole()
            whole = kind.gather([item.content for item in items if item.kind is kind])
            items = [item for item in items if item.kind is not kind]
            items += [Item(kind, content) for content in whole]
    for sheet, found in tables:
        if items and not found and any(map(any, sheet.rows)):
            items[0].content.warnings.append(SHEET_SKIPPED(name=quoted(sheet.name)))
    return items
