"""Finding the table of an upload that its sender may want to map, and a first guess for it."""

from dataclasses import dataclass, replace
from functools import cached_property

from portal.documents import kinds
from portal.documents.channels.browser.forms import texts_of
from portal.documents.channels.browser.uploads import CheckedUpload
from portal.documents.kinds import Kind
from portal.documents.models import TableMapping
from portal.documents.sheet_hooks import SheetHooks
from portal.formats.problems import printable
from portal.formats.reading.tables import guessing, non_data_rows
from portal.formats.reading.tables.mapping import MappedLayout, Mapping, any_table, column_keys
from portal.formats.reading.tables.table import Table
from portal.parties.actors import Actor
from portal.wiring.registry import registry
from portal.workdays import clock

_SAMPLES = 3


def kind_for(actor: Actor) -> Kind | None:
    """Returns the kind of the documents that this person's own tables may hold."""
    return next(
        (
            kind
            for kind in kinds.forms_for(actor)
            if kind.sheet and kind.sheet.mapped_code == kind.code
        ),
        None,
    )


@dataclass
class ForeignTable:
    """An uploaded table with an organisation's own columns, which its sender may map."""

    kind: Kind
    table: Table
    name: str
    # Whether it gives no document at all without a new mapping.
    is_unread: bool
    saved: TableMapping | None = None

    @property
    def hooks(self) -> SheetHooks:
        assert self.kind.sheet is not None
        return self.kind.sheet

    @cached_property
    def header(self) -> list[str]:
        return list(map(printable, self.table.header))

    @cached_property
    def rows(self) -> list[list[str]]:
        padding = [""] * len(self.header)
        body = (row for _, row in self.table.body()[0] if not non_data_rows.is_remark(row))
        return [row + padding[len(row) :] for row in body if row != self.table.header]

    @cached_property
    def samples(self) -> list[list[str]]:
        columns = ((row[index] for row in self.rows[:200]) for index in range(len(self.header)))
        return [list(dict.fromkeys(filter(None, cells)))[:_SAMPLES] for cells in columns]

    def guess(self, actor: Actor) -> Mapping:
        """Returns a first mapping: the most similar saved one, with guesses for the rest."""
        if self.saved:
            return self.saved.mapping
        assert self.kind.layout is not None
        keys = column_keys(self.header)
        saved = TableMapping.objects.filter(organisation=actor.sender, kind=self.kind.code)
        earlier = max(
            (each.mapping for each in saved.order_by("-saved_at")),
            key=lambda each: len(set(keys) & set(column_keys(each.header))),
            default=Mapping(),
        )
        seen = column_keys(earlier.header)
        guessed = guessing.columns(self.kind.layout, self.header, self.samples, self.hooks.synonyms)
        columns = {name: key for name, key in earlier.columns.items() if key in keys}
        for index, name in guessed.items():
            if keys[index] not in seen:
                columns.setdefault(name, keys[index])
        for name, others in self.hooks.stand_ins.items():
            if name not in earlier.constants and (found := [o for o in others if o in columns]):
                columns.setdefault(name, columns[found[0]])
        constants = {name: text for name, text in earlier.constants.items() if name not in columns}
        defaults = texts_of(self.kind.format, self.kind.form_hooks.start(actor, self.kind, {}))
        return replace(
            earlier,
            columns=columns,
            constants={name: text for name, text in defaults.items() if name not in columns}
            | constants,
        )

    def save(self, mapping: Mapping, actor: Actor) -> None:
        saved = self.saved or TableMapping(
            organisation=actor.sender, kind=self.kind.code, name=printable(self.name, 255)
        )
        saved.mapping, saved.saved_by, saved.saved_at = mapping, actor.person, clock.now()
        saved.save()


def table_to_map(checked: CheckedUpload, actor: Actor) -> ForeignTable | None:
    """Returns the first table that needs a mapping, or else the first that could take one."""
    kind = kind_for(actor)
    if kind is None or kind.layout is None:
        return None
    items, candidates = checked.arrival.items, []
    for path, book in checked.tables.found.items():
        name = path or checked.upload.filename
        file_items = [each for each in items if each.content.file in (path, "")]
        if any(each.kind and each.kind is not kind for each in file_items) or not file_items:
            continue
        for sheet, found in book:
            if found and isinstance(found.layout, MappedLayout):
                # A table that no longer fits gets a mapping of its own, beside the old one.
                is_unread = bool(found.layout.misfits(found.header))
                saved = (
                    None if is_unread else TableMapping.objects.filter(pk=found.layout.id).first()
                )
                candidates.append(ForeignTable(kind, found, name, is_unread, saved))
            elif (found is None or found.layout is kind.layout) and (
                table := any_table(sheet, kind.layout) or found
            ):
                is_unread = _lacks_columns(found) if found else not any(t for _, t in book)
                candidates.append(ForeignTable(kind, table, name, is_unread))
    return max(candidates, key=lambda each: (each.is_unread, bool(each.saved)), default=None)


def _lacks_columns(table: Table) -> bool:
    """Says whether a table has unknown columns, and none for some field that every row needs."""
    format, kind = table.layout.format, registry.kinds[table.layout.format.code]
    assert kind.sheet is not None
    present = {name for names in table.columns.values() for name in names}
    present |= {kind.number_field, kind.sheet.date_field}
    needed = {each.name for group in format.groups for each in group.fields if each.required}
    return bool(needed - present and table.layout.unknown(table.header))
