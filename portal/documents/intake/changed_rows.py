"""Keeping only the changed rows of a sheet that was downloaded from the portal and sent back."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from portal.documents.intake.items import Item
from portal.documents.intake.tables import SHEET_SKIPPED
from portal.documents.sheet_hooks import Row, SheetHooks
from portal.formats.declaring.content import Content
from portal.formats.problems import Rule
from portal.formats.reading.tables import table
from portal.formats.values.spelling import show_number
from portal.parties.actors import Actor
from portal.wiring.registry import registry

UNCHANGED = Rule("sheet.unchanged", "Строки без изменений пропущены. Их в файле: {count}.")
NO_EDITS = Rule(
    "sheet.no_edits",
    "В таблице ничего не изменено с тех пор, как ее выгрузили. Чтобы вернуть прежние значения, "
    "выгрузите ее заново. Если нужна не корректировка, добавьте столбец «Вид документа».",
)

# These warnings are about the whole file, so they must outlive the row that carries them.
_OF_THE_FILE = {each.code for each in (table.UNKNOWN_COLUMNS, table.REMARKS_SKIPPED, SHEET_SKIPPED)}


def drop_unchanged(items: Sequence[Item], actor: Actor) -> list[Item]:
    """Replaces each row with the documents that its changes ask for. Other items stay."""
    kept: list[Item] = []
    unchanged: list[Content] = []
    for hooks, group in groupby(items, _hooks_of):
        grouped = list(group)
        if not hooks:
            kept += grouped
            continue
        rows = [Row(item.kind.code, item.content) for item in grouped if item.kind]
        for item, requests in zip(grouped, hooks.edits(rows, actor), strict=True):
            kept += [_as_requested(item, request) for request in requests]
            if not requests:
                unchanged.append(item.content)
    if not unchanged:
        return kept
    warnings = [each for row in unchanged for each in row.warnings if each.code in _OF_THE_FILE]
    if not kept:
        # A renamed column may be why the edits were not seen.
        cause = " ".join([NO_EDITS.message, *(each.message for each in warnings)])
        return [Item(None, Content({}, errors=[replace(NO_EDITS(), message=cause)]))]
    kept[0].content.warnings += [*warnings, UNCHANGED(count=show_number(len(unchanged)))]
    return kept


def _hooks_of(item: Item) -> SheetHooks | None:
    return item.kind.sheet if item.kind and item.is_adaptable else None


def _as_requested(item: Item, request: Row) -> Item:
    code, content = request
    if content is item.content:
        return item
    return replace(item, kind=registry.kinds[code], content=content)
