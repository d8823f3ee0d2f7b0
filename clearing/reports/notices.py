"""Notices, demands, delivery orders and reports of errors."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any

from clearing.documents import contracts, notices, reports
from clearing.documents.outgoing import Form
from clearing.models import Contract, Demand, Member, Register
from clearing.rules import purposes, registers
from clearing.services.run import Run
from portal.documents.models import Document, Outgoing
from portal.formats.declaring.fields import Values
from portal.formats.values.spelling import show_date
from portal.parties.models import Organisation
from portal.workdays import clock

_CONTROLLERS_TYPES = {
    contracts.CONTROLLERS_NOTICE.code: "TFEE",
    contracts.CONTROLLERS_COMPLETION.code: "DLVR",
    contracts.CONTROLLERS_BREACH.code: "DLVR",
}


def _addressee(member: Member) -> dict[str, Any]:
    to = member.organisation
    known = {"kpp": to.kpp, "ogrn": to.ogrn, "address": to.address, "agreement": member.agreement}
    return {"pname": to.name, "Code": to.code, "inn": to.inn} | {
        key: text for key, text in known.items() if text
    }


def notify(
    run: Run, organisation_id: int, form: Form, values: Values | Callable[[str], Values]
) -> Outgoing:
    member = run.member(organisation_id)
    assert member is not None

    def whole(number: str) -> Values:
        own = values(number) if callable(values) else values
        return {"number": number, "date": run.today, "participant": _addressee(member), **own}

    return run.dispatch.numbered(member.organisation, form, whole)


def demand(
    run: Run,
    form: Form,
    kind: purposes.Kind,
    sums: Mapping[Register, Decimal],
    values: Values,
    contract: Contract | None = None,
) -> Outgoing:
    """Asks one participant to pay, and keeps what was asked until it is paid."""
    member, written = run.member(next(iter(sums)).organisation_id), {}
    assert member is not None

    def whole(number: str) -> Values:
        cites = f"по Требованию №{number} от {show_date(run.today)}"
        for register in sums:
            written[register] = purposes.write(
                kind, member.agreement, register=register.number, cites=cites
            )
        rows = [
            {"code": each.number, "amount": sums[each], "purpose": written[each]} for each in sums
        ]
        return {**values, "amount": sum(sums.values()), "account": rows}

    notice = notify(run, member.pk, form, whole)
    Demand.objects.bulk_create(
        Demand(
            organisation_id=member.pk,
            notice=notice,
            register=each,
            contract=contract,
            purpose=written[each],
            amount=amount,
        )
        for each, amount in sums.items()
    )
    return notice


def issue_pending(run: Run) -> None:
    """What a run issues once, at its end, however many of its orders gave cause."""
    for organisation_id in sorted(run.reregistered):
        _list_registers(run, organisation_id)
    groups: dict[tuple[int, str], list[Contract]] = defaultdict(list)
    for each in run.to_deliver:
        groups[each.controller_id or each.seller_id, each.goods].append(each)
    for (addressee, _), group in groups.items():
        _order_delivery(run, Organisation.objects.get(pk=addressee), group)
    for document in run.orders.faulty:
        if document.kind in _CONTROLLERS_TYPES:
            _report_mistakes(run, document)


def _list_registers(run: Run, organisation_id: int) -> None:
    member, rows = run.member(organisation_id), []
    assert member is not None
    found = Register.objects.filter(organisation=organisation_id, closed_on=None)
    for each in found.select_related("client").order_by("number"):
        if each.type.role is not registers.Role.CLEARING:
            clearing = registers.clearing_number(each.number) if each.type.clearing else None
            rows.append(
                {
                    "type": each.type.title,
                    "code": each.number,
                    "clearing": clearing,
                    "client": each.client and str(each.client),
                }
            )
    values = {
        "number": "б/н",
        "date": run.today,
        "participant": _addressee(member),
        "account": rows,
    }
    run.dispatch.report(member.organisation, notices.REGISTERS, run.today, values)


def _order_delivery(run: Run, to: Organisation, group: list[Contract]) -> None:
    parties = Organisation.objects.in_bulk(
        {id for each in group for id in (each.buyer_id, each.seller_id)}
    )
    trades = [
        {
            "trn": str(each.trn),
            "instr": each.goods,
            "instrn": each.goods_name,
            "seller": parties[each.seller_id].code,
            "sellern": parties[each.seller_id].name,
            "buyer": parties[each.buyer_id].code,
            "buyern": parties[each.buyer_id].name,
            "size": each.amount,
        }
        for each in group
    ]
    goods = {"instr_code": group[0].goods, "instr_name": group[0].goods_name, "trade": trades}
    values = {"date": run.today, "issuer": to.code, "issuern": to.name, "tradelist": goods}
    run.dispatch.numbered(
        to, reports.DELIVERY_ORDER, lambda number: {**values, "ref": number, "docnum": number}
    )


def _report_mistakes(run: Run, document: Document) -> None:
    content, kind = document.content, document.declaration
    assert kind is not None
    rows = content.items.get(kind.format.lists[0].name, [])
    failures = document.errors or [
        each for order in document.orders.order_by("id") for each in order.errors
    ]
    mistakes = []
    for each in failures:
        row = rows[int(each["item"].rpartition(".")[2])] if each.get("item") else None
        trn = kind.format.lists[0].format.peek(row, "trn") if row else None
        where = ", ".join(filter(None, (each["location"], each["field"])))
        error = f"{where}: {each['message']} ({each['code']})".removeprefix(": ")
        mistakes.append({"trn": trn and str(trn), "error": error})
    values = {
        "date": run.today,
        "issuer": run.operator.code,
        "typeS": _CONTROLLERS_TYPES[document.kind],
        "dateS": kind.format.peek(content, "Date") or clock.day_of(document.received_at),
        "tradelist": mistakes,
    }
    run.dispatch.numbered(
        document.sender, reports.MISTAKES, lambda number: {**values, "ref": number}
    )
