"""Reminds participants, controllers and staff of what is due in clearing, and when."""

from collections.abc import Iterator
from datetime import timedelta

from django.db.models import F, Q
from django.db.models.functions import Coalesce, Round
from django.urls import reverse

from clearing import REGULATION
from clearing.documents import contracts, notices, orders
from clearing.models import Contract, Demand, Discrepancy, Operator, Order
from clearing.models.base import readable_by
from clearing.rules.sides import BUYER
from clearing.rules.timetable import DAYS_OF_WAITING, Step
from clearing.services import deadlines, defaults
from clearing.services.contract_state import ContractState
from clearing.services.unit_of_work import ClearingUnitOfWork
from portal.banking.models import Payment, Payout
from portal.banking.reminders import unclear_payments
from portal.formats.values.formatting import money
from portal.parties.actors import Actor
from portal.web.menu import MOST_OF_A_SORT, Reminder
from portal.workdays import clock

_OPERATORS_WARNED_FOR = timedelta(30)


def for_actor(actor: Actor) -> Iterator[Reminder]:
    if actor.staffs(REGULATION):
        yield from _confirmations()
        yield from _decisions(ClearingUnitOfWork(dry=True))
    elif ours := [each.pk for each in readable_by(actor)]:
        work = ClearingUnitOfWork(dry=True)
        yield from _demands(work, ours)
        yield from _obligations(work, ours)
        yield from _stuck_orders(actor)
        yield from _payments(work, ours)
        yield from _gas_proceeds(work, ours)
        yield from _own_codes(work, actor)


def _contract_page(trn: int | str) -> str:
    return reverse("clearing-contract", args=[trn])


def _demands(work: ClearingUnitOfWork, ours: list[int]) -> Iterator[Reminder]:
    """Reminds of open demands. Only О-12 names a time, which is the end of its operational day."""
    found = Demand.objects.filter(organisation__in=ours, is_open=True)
    related = found.select_related("notice", "register").defer("notice__content")
    for each in related.order_by("id")[:MOST_OF_A_SORT]:
        notice = each.notice
        has_term = notice.kind == notices.REPLACEMENT_DEMAND.code
        yield Reminder(
            f"{notice.kind} № {notice.number}: внести {money(each.unpaid)} ₽ "
            f"на регистр {each.register}",
            reverse("outgoing", args=[notice.pk]),
            work.schedule.step_on(notice.date, Step.CLOSE).at if has_term else None,
        )


def _pressing_contracts(ours: list[int]) -> set[Contract]:
    """Returns the first few contracts for each sort of deadline."""
    buys, delivers = Q(buyer__in=ours), Q(seller__in=ours) | Q(controller__in=ours)
    unconfirmed, gas = Q(is_confirmed=False), Q(section="GAS")
    sorts = (
        (buys & (Q(is_funded=False) | (gas & unconfirmed)), "provide_by"),
        (buys & Q(owed__gt=0), "settle_by"),
        (delivers & unconfirmed & (Q(is_funded=True) | gas), "provide_by"),
        (delivers & Q(is_confirmed=True, is_completed=False), "deliver_by"),
    )
    open = Contract.objects.open().filter(insolvency=None).select_related("insolvency")
    open = open.alias(owed=Round(F("price") * F("delivered"), 2) - F("paid") - F("netted"))
    return {
        each
        for sort, day in sorts
        for each in open.filter(sort).order_by(day, "trn")[:MOST_OF_A_SORT]
    }


def _faces(ours: list[int], contract: Contract, side: str) -> bool:
    """Says whether a side's deadline is ours. For goods, a controller stands in for the seller."""
    stands_in = side != BUYER and not contract.is_gas and contract.controller_id in ours
    return stands_in or contract.party_id(side) in ours


def _obligations(work: ClearingUnitOfWork, ours: list[int]) -> Iterator[Reminder]:
    pressing = _pressing_contracts(ours)
    work.ledger.load_reservations([str(each.trn) for each in pressing])
    found = [
        (deadline, each.trn)
        for each in pressing
        for deadline in deadlines.of_contract(ContractState(work, each))
        if _faces(ours, each, deadline.side)
    ]
    for deadline, trn in sorted(found, key=lambda pair: (pair[0].at, pair[1])):
        amount = f", {money(deadline.amount)} ₽" if deadline.amount else ""
        yield Reminder(
            f"Договор № {trn}: {deadline.what}{amount}", _contract_page(trn), deadline.at
        )


def _stuck_orders(actor: Actor) -> Iterator[Reminder]:
    """Reminds of the orders that wait for something, and will be refused if it does not come."""
    stuck = Order.objects.visible_to(actor).waiting().exclude(note="").exclude(last_day=None)
    # A request for reports on paper has a last day, but it is staff's.
    found = stuck.exclude(kind=orders.REPORT_REQUEST.code).order_by("last_day", "id")
    for each in found.select_related("document").defer("document__packed")[:MOST_OF_A_SORT]:
        url = reverse("document", args=[each.document_id])
        yield Reminder(
            f"{each.kind} № {each.document.number} ждет исполнения. {each.note}", url, each.last_day
        )


def _payments(work: ClearingUnitOfWork, ours: list[int]) -> Iterator[Reminder]:
    own = Payment.objects.filter(account__book=REGULATION, party__in=ours, is_incoming=True)
    url = reverse("clearing-payments")
    for each in own.filter(state=Payment.State.HELD).order_by("id")[:MOST_OF_A_SORT]:
        yield Reminder(
            f"Платеж {each} ждет вашего запроса З-08 или Г-07, иначе будет возвращен",
            url,
            work.schedule.shift(clock.day_of(each.arrived_at), DAYS_OF_WAITING),
        )
    for each in own.filter(state=Payment.State.UNCLEAR).order_by("id")[:MOST_OF_A_SORT]:
        yield Reminder(f"Платеж {each} на {money(each.amount)} ₽ не зачислен. {each.note}", url)


def _gas_proceeds(work: ClearingUnitOfWork, ours: list[int]) -> Iterator[Reminder]:
    held = Payout.objects.unsent().filter(
        book=REGULATION, payee__in=ours, held_through__gte=work.today
    )
    for each in held.order_by("held_through", "id")[:MOST_OF_A_SORT]:
        yield Reminder(
            f"Договор № {each.reference}: чтобы оставить выручку за газ в обеспечении, "
            f"подайте {contracts.KEEPING.code}",
            _contract_page(each.reference),
            each.held_through,
        )


def _own_codes(work: ClearingUnitOfWork, actor: Actor) -> Iterator[Reminder]:
    own = Operator.objects.visible_to(actor).filter(
        person=actor.person, valid_until__gte=work.today
    )
    for each in own.order_by("valid_until"):
        if each.activation_digest:
            url = reverse("clearing-reports", query={"kind": notices.OPERATORS.code})
            yield Reminder(f"Активируйте код оператора {each} по ссылке из О-01", url)
        elif each.valid_until <= work.today + _OPERATORS_WARNED_FOR:
            url = reverse("clearing-clients", fragment="operators")
            yield Reminder(f"Истекают полномочия оператора {each}", url, each.valid_until)


def _confirmations() -> Iterator[Reminder]:
    waiting = Order.objects.waiting().filter(needs_staff=True).select_related("organisation")
    for each in waiting.order_by(Coalesce("last_day", "due_on"), "id")[:MOST_OF_A_SORT]:
        # A paper is due when what it holds would be (6.1).
        is_paper = each.kind == orders.PAPER.code
        what = "ввести документ" if is_paper else f"принять решение по {each.kind}"
        yield Reminder(
            f"{each.organisation}: {what}, вх. № {each.document_id}",
            reverse("clearing-order", args=[each.pk]),
            each.due_on if is_paper else each.last_day,
        )


def _decisions(work: ClearingUnitOfWork) -> Iterator[Reminder]:
    """Reminds staff of the decisions for which the regulation sets no time."""
    yield from unclear_payments(REGULATION, "clearing-payment", "Разобрать платеж")
    for contract, _ in defaults.overdue(work)[:MOST_OF_A_SORT]:
        text = f"Договор № {contract.trn}: принять решение о несостоятельности"
        yield Reminder(text, _contract_page(contract.trn))
    unmeasured = Contract.objects.open().filter(section="GAS", status="Т", is_completed=False)
    for contract in unmeasured.order_by("deliver_by", "trn")[:MOST_OF_A_SORT]:
        text = f"Договор № {contract.trn}: загрузить объемы сданного и принятого газа"
        yield Reminder(text, _contract_page(contract.trn))
    for found in Discrepancy.objects.filter(resolution="").order_by("id")[:MOST_OF_A_SORT]:
        url = reverse("clearing-discrepancy", args=[found.pk])
        yield Reminder(f"Сделка № {found.trn}: разобрать расхождение с торгами", url)
