"""Finding the documents in the sheets of a workbook or in a CSV file."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain

from portal.documents import kinds
from portal.documents.intake.items import Item
from portal.formats import limits
from portal.formats.declaring.content import Content
from portal.formats.problems import Refusal, Rule, quoted
from portal.formats.reading.containers import archives
from portal.formats.reading.papers import blanks
from portal.formats.reading.tables import non_data_rows, table
from portal.formats.reading.tables.mapping import MISFIT, MappedLayout
from portal.formats.reading.workbooks import sheets
from portal.wiring.registry import registry

NO_HEADER = Rule(
    "sheet.no_header",
    "В файле нет ни XML, ни таблицы со знакомой строкой заголовков. Назовите столбцы как элементы "
    "XML или как в шаблоне. Столбцы своей таблицы сделок один раз сопоставьте в кабинете.",
)
SECOND_TITLE = Rule(
    "sheet.second_title",
    "Ниже заголовка стоит название другого документа: {title}. Перенесите его строки на "
    "отдельный лист.",
)
SHEET_SKIPPED = Rule("sheet.skipped", "Лист {name} пропущен: на нем нет знакомых заголовков.")

# More than there may be documents, since the rows of two sheets may be gathered into one.
_MOST_ROWS = 2 * limits.SHEET_ROWS

# Each sheet of a file, with its table if it has one that the portal recognises.
Found = list[tuple[sheets.Sheet, table.Table | None]]


@dataclass
class TableReader:
    """Reads one upload's tables, with what its sender has said about them."""

    # Loads the sender's mappings. It is called only when there is a table to read.
    mappings: Callable[[], Sequence[MappedLayout]] = list
    # The kind that the sender chose for rows that do not show theirs.
    chosen: str = ""
    # What the sender typed on the check page: for a row's `origin`, new texts by field name.
    cell_fixes: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    # For each file that has been read, by its path: its sheets and their tables.
    found: dict[str, Found] = field(default_factory=dict)

    @cached_property
    def layouts(self) -> list[table.Layout]:
        whole = (each for kind in registry.kinds.values() for each in kind.tables)
        return [*self.mappings(), *kinds.layouts(), *whole]

    def read_csv(self, name: str, text: str) -> sheets.Sheet:
        """Reads a CSV file with the separator that gives the best header."""
        forms = kinds.blanks()

        def score(row: list[str]) -> int:
            is_item = len(row) > 1 and any(each.item_in(row) for each in forms)
            known = max(is_item, *(each.score(row) for each in self.layouts))
            # A table whose titles we do not know is still read, for its sender to map.
            unknown = 0 if non_data_rows.holds_data(row) else sum(map(bool, row)) - 1
            return known * limits.SHEET_CELLS or unknown

        return sheets.read_csv(name, text, score)

    def documents_in(self, book: Sequence[sheets.Sheet], path: str) -> list[Item]:
        """Returns the documents of a workbook: the whole of it, its blanks, or its tables' rows."""
        self.found[path] = tables = [(each, table.find_table(each, self.layouts)) for each in book]
        if whole := _whole_workbook(tables, path):
            return [whole]
        if not any(found for _, found in tables):
            if filled := blanks_in(book, path):
                return filled
            raise Refusal(NO_HEADER())
        if sum(any(row) for sheet, found in tables if found for row in sheet.rows) > _MOST_ROWS:
            raise Refusal(archives.TOO_LARGE())
        items = [item for _, found in tables if found for item in self._rows(found, path)]
        items = _gather_rows(items, book)
        for sheet, found in tables:
            if items and not found and any(map(any, sheet.rows)):
                items[0].content.warnings.append(SHEET_SKIPPED(name=quoted(sheet.name)))
        return items

    def _rows(self, found: table.Table, path: str) -> Iterator[Item]:
        """Yields an item for each row, with its mapping and its sender's fixes applied."""
        usual = registry.kinds[found.layout.format.code]
        mapped = found.layout if isinstance(found.layout, MappedLayout) else None
        if mapped and (misfits := mapped.misfits(found.header)):
            raise Refusal(MISFIT(titles=", ".join(map(quoted, misfits[:10]))))
        hooks, warnings = usual.sheet, mapped.warnings if mapped else []
        stated = usual.code if mapped else hooks and hooks.stated_in(found.heading)
        if hooks and stated:
            for note in found.notes:
                if hooks.stated_in([note]) not in ("", stated):
                    raise Refusal(SECOND_TITLE(title=quoted(note)))
        for content in found.contents():
            content.file = "" if path == content.sheet else path
            if hooks is None:
                yield Item(usual, content)
                continue
            cell_fixes = self.cell_fixes.get(content.origin, {}) if self.cell_fixes else {}
            cells = tuple(content.texts.values()) if mapped or cell_fixes else ()
            if mapped:
                mapped.apply(content)
                content.warnings, warnings = [*warnings, *content.warnings], []
            for name, text in cell_fixes.items():
                content.put(name, text)
                content.errors = [each for each in content.errors if each.field != name]
            try:
                kind = registry.kinds[hooks.kind_of(content, self.chosen or stated or "")]
            except Refusal as refusal:
                yield Item(None, replace(content, errors=[refusal.problem]))
            else:
                content.partial = bool(kind.format.keeps)
                yield Item(kind, content, adapted=bool(cells or self.chosen), cells=cells)


def blanks_in(book: Sequence[sheets.Sheet], path: str) -> list[Item]:
    """Returns the documents that are filled-in paper forms."""
    return [
        Item(registry.kinds[blank.format.code], replace(content, file=path))
        for sheet in book
        for blank, content in blanks.read(sheet, kinds.blanks())
    ]


def _whole_workbook(tables: Found, path: str) -> Item | None:
    """Returns the workbook as one document, if some kind takes it whole."""
    book, incoming = [sheet for sheet, _ in tables], registry.kinds.values()
    claiming = (kind for kind in incoming if kind.claims and any(map(kind.claims, book)))
    layouts = {found.layout for _, found in tables if found}
    owning = (kind for kind in incoming if layouts.intersection(kind.tables))
    if not (kind := next(chain(claiming, owning), None)):
        return None
    for sheet in book:
        sheet.require_whole()
    kept = [(sheet.name, sheet.rows, sheet.is_text) for sheet in book]
    return Item(kind, Content({}, file=path, sheets=kept))


def _gather_rows(items: list[Item], book: Sequence[sheets.Sheet]) -> list[Item]:
    """Joins rows into documents, for the kinds of which one row is not one document."""
    for kind in dict.fromkeys(item.kind for item in items):
        if kind and kind.gather:
            for sheet in book:
                sheet.require_whole()
            whole = kind.gather([item.content for item in items if item.kind is kind])
            items = [item for item in items if item.kind is not kind]
            items += [Item(kind, content) for content in whole]
    return items
