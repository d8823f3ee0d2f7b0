"""Issues notices, demands, delivery orders (К-03) and reports of errors (К-06а)."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any

from clearing.documents import contracts, notices, reports
from clearing.documents.incoming import DOCUMENT_DATE
from clearing.documents.outgoing import Form
from clearing.models import Contract, Demand, Member, Register
from clearing.rules import purposes, registers
from clearing.services.unit_of_work import ClearingUnitOfWork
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
    work: ClearingUnitOfWork,
    organisation_id: int,
    form: Form,
    values: Values | Callable[[str], Values],
) -> Outgoing:
    """Issues a numbered notice to a member. If `values` is a function, it is given the number."""
    member = work.member(organisation_id)
    assert member is not None

    def whole(number: str) -> Values:
        own = values(number) if callable(values) else values
        return {"number": number, "date": work.today, "participant": _addressee(member), **own}

    return work.issuer.numbered(member.organisation, form, whole)


def demand(
    work: ClearingUnitOfWork,
    form: Form,
    kind: purposes.Kind,
    sums: Mapping[Register, Decimal],
    values: Values,
    contract: Contract | None = None,
) -> Outgoing:
    """Asks one participant to pay, and keeps what was asked until it is paid."""
    member, written = work.member(next(iter(sums)).organisation_id), {}
    assert member is not None

    def whole(number: str) -> Values:
        cites = f"по Требованию №{number} от {show_date(work.today)}"
        for register in sums:
            written[register] = purposes.write(
                kind, member.agreement, register=register.number, cites=cites
            )
        rows = [
            {"code": each.number, "amount": sums[each], "purpose": written[each]} for each in sums
        ]
        return {**values, "amount": sum(sums.values()), "account": rows}

    notice = notify(work, member.pk, form, whole)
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


def issue_pending(work: ClearingUnitOfWork) -> None:
    """Issues О-02, К-03 and К-06а at the end of a unit of work, once for all its orders."""
    for organisation_id in sorted(work.reregistered):
        _list_registers(work, organisation_id)
    groups: dict[tuple[int, str], list[Contract]] = defaultdict(list)
    for each in work.to_deliver:
        groups[each.controller_id or each.seller_id, each.goods].append(each)
    for (addressee, _), group in groups.items():
        _order_delivery(work, Organisation.objects.get(pk=addressee), group)
    for document in work.orders.faulty:
        if document.kind in _CONTROLLERS_TYPES:
            _report_mistakes(work, document)


def _list_registers(work: ClearingUnitOfWork, organisation_id: int) -> None:
    member, rows = work.member(organisation_id), []
    assert member is not None
    registers_in_use = Register.objects.filter(organisation=organisation_id, closed_on=None)
    for register in registers_in_use.select_related("client").order_by("number"):
        if register.type.role is not registers.Role.CLEARING:
            clearing = (
                registers.clearing_number(register.number) if register.type.clearing else None
            )
            rows.append(
                {
                    "type": register.type.title,
                    "code": register.number,
                    "clearing": clearing,
                    "client": register.client and str(register.client),
                }
            )
    values = {
        "number": "б/н",
        "date": work.today,
        "participant": _addressee(member),
        "account": rows,
    }
    work.issuer.report(member.organisation, notices.REGISTERS, work.today, values)


def _order_delivery(work: ClearingUnitOfWork, to: Organisation, group: list[Contract]) -> None:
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
    values = {"date": work.today, "issuer": to.code, "issuern": to.name, "tradelist": goods}
    work.issuer.numbered(
        to, reports.DELIVERY_ORDER, lambda number: {**values, "ref": number, "docnum": number}
    )


def _report_mistakes(work: ClearingUnitOfWork, document: Document) -> None:
    content, kind = document.content, document.declaration
    assert kind is not None
    rows = content.items.get(kind.format.lists[0].name, [])
    failures = document.errors or [
        failure for order in document.orders.order_by("id") for failure in order.errors
    ]
    mistakes = []
    for failure in failures:
        row = rows[int(failure["item"].rpartition(".")[2])] if failure.get("item") else None
        trn = kind.format.lists[0].format.peek(row, contracts.TRN.name) if row else None
        where = ", ".join(filter(None, (failure["location"], failure["field"])))
        error = f"{where}: {failure['message']} ({failure['code']})".removeprefix(": ")
        mistakes.append({"trn": trn and str(trn), "error": error})
    values = {
        "date": work.today,
        "issuer": work.operator.code,
        "typeS": _CONTROLLERS_TYPES[document.kind],
        "dateS": kind.format.peek(content, DOCUMENT_DATE.name)
        or clock.day_of(document.received_at),
        "tradelist": mistakes,
    }
    work.issuer.numbered(
        document.sender, reports.MISTAKES, lambda number: {**values, "ref": number}
    )
