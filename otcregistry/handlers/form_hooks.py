"""Fills the web forms of the registry's documents from the register."""

import secrets
from collections.abc import Mapping, Sequence
from typing import Any

from otcregistry import powers
from otcregistry.documents.common import (
    CONTRACT_NUMBER,
    PARENT_ID,
    POSITION_ID,
    PRODUCT,
    PURCHASER_NAME,
)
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
# For each field that offers earlier values, these are the fields that are filled in with it.
_SUGGESTED = {
    "ManufacturerName": ("ManufacturerINN", "ManufacturerResidence"),
    "PurchaserName": ("PurchaserINN", "PurchaserResidence", "Interdependency", "Affiliation"),
    "Product": (),
    "ProductionPlace": (),
    "ShipmentPlace": (),
    "Basis": (),
}


def new_header() -> dict[str, Any]:
    """Returns a fresh outgoing number and today's date for a new document."""
    today = clock.today()
    return {"ENumber": f"ЛК-{today:%y%m%d}-{secrets.token_hex(4).upper()}", "EDate": today}


def _contractor(organisation: Organisation) -> dict[str, Any]:
    return {
        "ContractorName": organisation.name,
        "ContractorINN": organisation.inn,
        "ContractorResidence": int(organisation.is_resident),
    }


def _position_field(kind: Kind) -> str:
    """Returns the field in which a document names a position: for a report, the one it amends."""
    return PARENT_ID.name if kind.code == Operation.REGISTER else POSITION_ID.name


def _latest_record(actor: Actor, position_id: object) -> Record | None:
    if not str(position_id).isdecimal() or len(str(position_id)) > 16:
        return None
    records = Record.objects.visible_to(actor).filter(position=int(str(position_id)))
    return records.order_by("number").last()


class PositionFormHooks(FormHooks):
    """Gives the forms of the six requests their first values, deadlines and suggestions."""

    summary = ("OTCContractID", "ContractNumber", "PurchaserName", "Product")
    subject = ("OTCContractID",)

    def start(self, actor: Actor, kind: Kind, query: Mapping[str, str]) -> Values:
        """Returns a new form's values.

        In the query, `position` names the position that a request is about or that a report amends,
        and `like` names a position to copy.
        """
        values: dict[str, Any] = {}
        if record := _latest_record(actor, query.get("position")):
            values = {**record.values, _position_field(kind): record.position_id}
        elif record := _latest_record(actor, query.get("like")):
            values = record.values | dict.fromkeys(_OF_ONE_DEAL)
        else:
            principals = actor.principals(powers.REPORT)
            if len(principals) == 1 or actor.sender in principals:
                values = _contractor(principals[0])
        return values | new_header()

    def baseline(self, actor: Actor, kind: Kind, content: Content) -> Values | None:
        record = _latest_record(actor, kind.format.peek(content, _position_field(kind)))
        return record.values if record else None

    def about(self, baseline: Values) -> str:
        number, purchaser = CONTRACT_NUMBER.of(baseline), PURCHASER_NAME.of(baseline)
        return f"Договор № {number}: {PRODUCT.of(baseline)}, приобретатель {purchaser}"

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
        if PURCHASER_NAME.name not in kind.format.fields:
            return {}
        names = [name for first, rest in _SUGGESTED.items() for name in (first, *rest)]
        recent = Record.objects.visible_to(actor).order_by("-position", "-number")
        rows = recent.values_list(*(COLUMNS[name] for name in names))[:RECENT_RECORDS]
        earlier: dict[str, dict[str, Values]] = {name: {} for name in _SUGGESTED}
        for row in rows:
            values = dict(zip(names, row, strict=True))
            for name, companions in _SUGGESTED.items():
                earlier[name].setdefault(
                    values[name], {each: values[each] for each in (name, *companions)}
                )
        contractors = [_contractor(each) for each in actor.principals(powers.REPORT)]
        return {"ContractorName": contractors} | {
            name: list(each.values())[:SUGGESTIONS] for name, each in earlier.items()
        }


class ExtractFormHooks(FormHooks):
    """Gives the form of `OTCExtractRequest` its number and date."""

    summary = ("Reason",)

    def start(self, actor: Actor, kind: Kind, query: Mapping[str, str]) -> Values:
        return new_header()
