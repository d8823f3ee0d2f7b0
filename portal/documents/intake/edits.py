"""Of a sheet that was downloaded from a book, only what has been changed in it is sent."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from portal.documents.intake.items import Item
from portal.documents.intake.tables import SHEET_SKIPPED
from portal.documents.sheet_hooks import Row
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

_OF_THE_FILE = {each.code for each in (table.UNKNOWN_COLUMNS, table.REMARKS_SKIPPED, SHEET_SKIPPED)}


def only_edits(items: Sequence[Item], actor: Actor) -> list[Item]:
    kept: list[Item] = []
    unchanged: list[Content] = []
    for hooks, group in groupby(items, lambda each: each.is_adaptable and each.kind.sheet):  # type: ignore[union-attr]
        own = list(group)
        if not hooks:
            kept += own
            continue
        rows = [Row(each.kind.code, each.content) for each in own if each.kind]
        for item, asked in zip(own, hooks.edits(rows, actor), strict=True):
            kept += [
                item
                if content is item.content
                else replace(item, kind=registry.kinds[code], content=content)
                for code, content in asked
            ]
            unchanged += [] if asked else [item.content]
    if not unchanged:
        return kept
    warnings = [one for each in unchanged for one in each.warnings if one.code in _OF_THE_FILE]
    if not kept:
        # A renamed column may be why the edits were not seen.
        cause = " ".join([NO_EDITS.message, *(each.message for each in warnings)])
        return [Item(None, Content({}, errors=[replace(NO_EDITS(), message=cause)]))]
    kept[0].content.warnings += [*warnings, UNCHANGED(count=show_number(len(unchanged)))]
    return kept
