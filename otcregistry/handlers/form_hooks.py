"""What the web forms draw from the register."""

import secrets
from collections.abc import Mapping, Sequence
from typing import Any

from otcregistry import powers
from otcregistry.models import COLUMNS, Record
from otcregistry.rules.lifecycle import Operation
from otcregistry.services.due_dates import last_day_to_send
from portal.documents.form_hooks import FormHooks
from portal.documents.kinds import Kind
from portal.formats.declaring.content import Content
from portal.formats.declaring.fields import Values
from portal.formats.values.spelling import show_date
from portal.parties.actors import Actor
from portal.parties.models import Organisation
from portal.workdays import clock
from portal.workdays.calendar import Calendar

RECENT_RECORDS = 1000
SUGGESTIONS = 100
# A new report like an earlier one leaves out what belongs to that one deal.
_OF_ONE_DEAL = (
    "AppendixNumber", "AppendixDate", "ExtraDocument", "ExtraDocumentDate", "NoticeNumber",
    "ParentOTCContractID", "Price", "PriceDate", "Amount",
    "TransportPrice", "TransportPriceDate", "SupplyDate",
)  # fmt: skip
_SUGGESTED = {
    "ManufacturerName": ("ManufacturerINN", "ManufacturerResidence"),
    "PurchaserName": ("PurchaserINN", "PurchaserResidence", "Interdependency", "Affiliation"),
    "Product": (),
    "ProductionPlace": (),
    "ShipmentPlace": (),
    "Basis": (),
}


def new_header() -> dict[str, Any]:
    today = clock.today()
    return {"ENumber": f"ЛК-{today:%y%m%d}-{secrets.token_hex(4).upper()}", "EDate": today}


def _contractor(organisation: Organisation) -> dict[str, Any]:
    return {
        "ContractorName": organisation.name,
        "ContractorINN": organisation.inn,
        "ContractorResidence": int(organisation.is_resident),
    }


def _latest(actor: Actor, position_id: object) -> Record | None:
    if not str(position_id).isdecimal() or len(str(position_id)) > 16:
        return None
    records = Record.objects.visible_to(actor).filter(position=int(str(position_id)))
    return records.order_by("number").last()


class PositionFormHooks(FormHooks):
    summary = ("OTCContractID", "ContractNumber", "PurchaserName", "Product")
    subject = ("OTCContractID",)

    def start(self, actor: Actor, kind: Kind, query: Mapping[str, str]) -> Values:
        """`position` is the subject, or the position that a report amends; `like` is copied."""
        values: dict[str, Any] = {}
        if record := _latest(actor, query.get("position")):
            is_report = kind.code == Operation.REGISTER
            link = "ParentOTCContractID" if is_report else "OTCContractID"
            values = {**record.values, link: record.position_id}
        elif record := _latest(actor, query.get("like")):
            values = record.values | dict.fromkeys(_OF_ONE_DEAL)
        elif len(principals := actor.principals(powers.REPORT)) == 1 or actor.sender in principals:
            values = _contractor(principals[0])
        return values | new_header()

    def baseline(self, actor: Actor, kind: Kind, content: Content) -> Values | None:
        name = "ParentOTCContractID" if kind.code == Operation.REGISTER else "OTCContractID"
        record = _latest(actor, kind.format.peek(content, name))
        return record.values if record else None

    def about(self, baseline: Values) -> str:
        number, purchaser = baseline["ContractNumber"], baseline["PurchaserName"]
        return f"Договор № {number}: {baseline['Product']}, приобретатель {purchaser}"

    def deadlines(self, actor: Actor, kind: Kind, content: Content) -> Sequence[str]:
        if kind.code == Operation.REVOKE:
            return ["О расторжении сообщают не позднее следующего рабочего дня (п. 3.5)."]
        due = last_day_to_send(kind, content, Calendar.load())
        if due is None:
            return []
        if due < clock.today():
            return [f"Срок подачи истек {show_date(due)}. Отчет примут с отметкой о просрочке."]
        return [f"Отправьте отчет не позднее {show_date(due)}."]

    def suggestions(self, actor: Actor, kind: Kind) -> Mapping[str, Sequence[Values]]:
        if "PurchaserName" not in kind.format.fields:
            return {}
        names = [name for first, rest in _SUGGESTED.items() for name in (first, *rest)]
        recent = Record.objects.visible_to(actor).order_by("-position", "-number")
        rows = recent.values_list(*(COLUMNS[name] for name in names))[:RECENT_RECORDS]
        found: dict[str, dict[str, Values]] = {name: {} for name in _SUGGESTED}
        for row in rows:
            values = dict(zip(names, row, strict=True))
            for name, companions in _SUGGESTED.items():
                found[name].setdefault(
                    values[name], {each: values[each] for each in (name, *companions)}
                )
        contractors = [_contractor(each) for each in actor.principals(powers.REPORT)]
        return {"ContractorName": contractors} | {
            name: list(each.values())[:SUGGESTIONS] for name, each in found.items()
        }


class ExtractFormHooks(FormHooks):
    summary = ("Reason",)

    def start(self, actor: Actor, kind: Kind, query: Mapping[str, str]) -> Values:
        return new_header()
