"""Finds the rows of a sheet that repeat or override other rows, or may be registered already.

A request for an unknown position, or for one in the wrong state, is refused in
`position_requests.py`.
"""

from collections import Counter
from collections.abc import Sequence

from otcregistry.documents import sheets
from otcregistry.documents.common import CONTRACT_NUMBER, CONTRACTOR_INN
from otcregistry.documents.requests import REQUESTS
from otcregistry.models import Record
from otcregistry.rules import sheet_rows
from otcregistry.rules.lifecycle import Operation
from otcregistry.rules.sheet_rows import COPIED, MAYBE_REGISTERED, OVERRIDES
from portal.documents.sheet_hooks import Row
from portal.formats.declaring.content import Content
from portal.formats.declaring.declaration import value_of
from portal.formats.values.spelling import stems
from portal.parties.actors import Actor


def warn_of_overrides(requests: Sequence[Row]) -> None:
    """Warns where two rows set one field of one position to different values."""
    last: dict[tuple[str, str], Content] = {}
    for code, content in requests:
        if code not in (Operation.CORRECT, Operation.TRANSPORT):
            continue
        texts = content.texts
        position = texts.get(sheet_rows.ID, "")
        for name in (texts.keys() & REQUESTS[code].fields.keys()) - sheet_rows.REQUEST_FIELDS:
            earlier = last.get((position, name))
            if position and earlier and earlier.texts[name] != texts[name]:
                content.warnings.append(OVERRIDES(name, row=earlier.row))
            last[position, name] = content


def refuse_ambiguous(found: Sequence[Row], actor: Actor) -> None:
    """Refuses repeated corrections, and reports whose rows may be about registered positions."""
    _refuse_copies([each.content for each in found if each.code == Operation.CORRECT])
    _refuse_registered([each.content for each in found if each.code == Operation.REGISTER], actor)


def _refuse_copies(corrections: Sequence[Content]) -> None:
    """Refuses a record's row that is there twice, and a history with no record numbers."""
    whole_records = [
        each for each in corrections if each.texts.keys() & {sheet_rows.RECORD, CONTRACTOR_INN.name}
    ]
    keys = [
        (each.file, each.texts.get(sheet_rows.ID), each.texts.get(sheet_rows.RECORD))
        for each in whole_records
    ]
    counts = Counter(keys)
    for content, key in zip(whole_records, keys, strict=True):
        _, position, _ = key
        if position and counts[key] > 1:
            content.errors.append(COPIED(id=position[:20]))


def _refuse_registered(reports: Sequence[Content], actor: Actor) -> None:
    """Refuses a report whose «Номер позиции» is the ID of a position with the same contract."""
    name = sheets.MAYBE_ID.name
    named = [
        (each, value_of(sheets.MAYBE_ID, each.texts[name]))
        for each in reports
        if name in each.texts
    ]
    if not (ids := {id for _, id in named if id}):
        return
    visible = Record.objects.visible_to(actor).filter(position__in=ids)
    known = {
        (id, stems(number)) for id, number in visible.values_list("position", "contract_number")
    }
    for content, id in named:
        if (id, stems(content.texts.get(CONTRACT_NUMBER.name, ""))) in known:
            content.errors.append(MAYBE_REGISTERED(id=id))
