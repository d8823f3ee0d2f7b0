"""Serves the list of positions, and a position's page."""

from itertools import pairwise
from typing import Any

from django.db.models import Min
from django.http import Http404, HttpResponse
from django.shortcuts import render

from otcregistry import REGULATION, powers
from otcregistry.documents.requests import REPORT
from otcregistry.filters import PositionFilter
from otcregistry.models import Record
from otcregistry.rules import lifecycle
from otcregistry.rules.lifecycle import Operation, State
from otcregistry.services import contracts
from portal.formats.writing import display
from portal.parties.actors import Actor
from portal.web.access import PageRequest, allowed_if, signed_in
from portal.web.paging import page_of

CONTRACT_POSITIONS_SHOWN = 30
_ACTIONS = {
    Operation.TRANSPORT: "Указать стоимость транспортировки",
    Operation.CORRECT: "Исправить ошибку",
    Operation.REGISTER: "Сообщить об изменении условий",
    Operation.REVOKE: "Сообщить о расторжении",
    Operation.DELETE: "Удалить как ошибочную",
    Operation.UNDO: "Отменить последнюю операцию",
}
_WORKSHEETS = {
    Operation.CORRECT: "Таблица для корректировки",
    Operation.TRANSPORT: "Таблица для стоимости транспортировки",
    Operation.REVOKE: "Таблица для расторжения",
    Operation.DELETE: "Таблица для удаления",
}

readers_only = allowed_if(
    lambda actor: actor.reads(REGULATION), "У вас нет полномочий в реестре внебиржевых договоров."
)


@readers_only
def positions(request: PageRequest) -> HttpResponse:
    actor = request.actor
    filters = PositionFilter.for_actor(actor, request.GET)
    context = {
        "filters": filters,
        "page": page_of(
            request, filters.rows.prefetch_related("position"), "position_id", by=filters.dated_by
        ),
        "may_report": actor.holds(powers.REPORT),
        "worksheets": [(code.value, title) for code, title in _WORKSHEETS.items()],
        "many_contractors": actor.is_staff
        or any(each.principal != actor.organisation for each in actor.mandates),
    }
    return render(request, "otc/positions.html", context)


@signed_in
def position(request: PageRequest, id: int) -> HttpResponse:
    visible = Record.objects.visible_to(request.actor)
    history = (
        visible.filter(position__pk=id).select_related("position", "sender").order_by("number")
    )
    if not (records := list(history)):
        raise Http404
    last, current = records[-1], visible.latest_of_each().order_by("position")
    changes = [
        [],
        *(
            display.changes(REPORT, before.values, after.values)
            for before, after in pairwise(records)
        ),
    ]
    contract = current.filter(
        contractor=last.contractor_id,
        contract_number=last.contract_number,
        contract_date=last.contract_date,
    )
    context = {
        "record": last,
        "position": last.position,
        "sections": display.sections(REPORT, last.values),
        "history": list(zip(records, changes, strict=True))[::-1],
        "late": [record for record in records if record.missed_deadline],
        "contract_id": _contract_id(last),
        "same_contract": contract.exclude(position=id)[:CONTRACT_POSITIONS_SHOWN],
        "amendments": current.filter(parent=id).select_related("position"),
        "hidden_records": last.position.last_number - len(records),
        **_actions(request.actor, last),
    }
    return render(request, "otc/position.html", context)


def _contract_id(record: Record) -> int | None:
    """Returns the ID of the contract's first position (5.6), whoever reported that one."""
    same = Record.objects.latest_of_each().filter(
        contractor=record.contractor_id,
        contract_number=record.contract_number,
        contract_date=record.contract_date,
    )
    first: int | None = same.aggregate(first=Min("position"))["first"]
    return first


def _actions(actor: Actor, record: Record) -> dict[str, Any]:
    if all(each.pk != record.contractor_id for each in actor.principals(powers.REPORT)):
        return {}
    state = State(record.position.state)
    possible = set(lifecycle.allowed(state))
    if state == State.ACTIVE:
        # A new report can amend an active position.
        possible.add(Operation.REGISTER)
    actions = [(code.value, title) for code, title in _ACTIONS.items() if code in possible]
    in_contract = contracts.changeable_by(actor, contracts.with_amendments(actor, record))
    return {"actions": actions, "active_in_contract": in_contract.count()}
