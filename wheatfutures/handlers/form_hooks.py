"""What the futures' web forms fill in beforehand, offer as choices and warn of."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from portal.documents.form_hooks import FormHooks
from portal.documents.issuing import signing
from portal.documents.kinds import Kind
from portal.formats.declaring.content import Content
from portal.formats.declaring.fields import Values
from portal.formats.values.formatting import money
from portal.parties.actors import Actor
from portal.workdays import clock
from wheatfutures.documents import notices
from wheatfutures.documents.accounts import ORDER_DATE
from wheatfutures.documents.awards import AWARD, FROM_BUYER, FROM_SELLER, TO_SELLER
from wheatfutures.documents.fields import CONTRACT, NUMBER, PARTIES, SALE
from wheatfutures.documents.readiness import ELEVATOR, QUANTITY, SECTION, SIDE
from wheatfutures.documents.trading_days import CORRECTION, DATE, DAY, PRICES, TRADES
from wheatfutures.models import (
    Contract,
    Day,
    DeliveryCalendar,
    Elevator,
    Notice,
    Position,
    Sale,
    Section,
)
from wheatfutures.rules import settlement
from wheatfutures.rules.codes import DELIVERY_UNIT
from wheatfutures.rules.settlement import BUYER, SELLER, ZERO, Outcome
from wheatfutures.services import funds, progress, trading_days
from wheatfutures.services.notices import as_values
from wheatfutures.services.pending_facts import PendingFacts

Options = Mapping[str, Sequence[tuple[str, str]]]
_MOST_ROWS_IN_A_FORM = 50


def _values_in_query(kind: Kind, query: Mapping[str, str]) -> dict[str, Any]:
    content = Content(dict(query), typed=True)
    return {name: kind.format.peek(content, name) for name in kind.format.fields if name in query}


class FirmFormHooks(FormHooks):
    """Gives each of a firm's forms a new document number."""

    summary = (NUMBER.name,)

    def start(self, actor: Actor, kind: Kind, query: Mapping[str, str]) -> Values:
        return {NUMBER.name: signing.new_number()[:8]}


class WithdrawalFormHooks(FirmFormHooks):
    """Dates `futures.withdrawal`, and says how much the firm can withdraw."""

    def start(self, actor: Actor, kind: Kind, query: Mapping[str, str]) -> Values:
        return {**super().start(actor, kind, query), ORDER_DATE.name: clock.today()}

    def deadlines(self, actor: Actor, kind: Kind, content: Content) -> Sequence[str]:
        balance = funds.balance_of(actor.sender.pk)
        due = f" На оплату поставок еще понадобится {money(balance.payments_due)} ₽."
        free = max(
            ZERO, balance.free - funds.overdue_payments(actor.sender.pk, DeliveryCalendar.load())
        )
        return [f"Сейчас можно вывести {money(free)} ₽.{due if balance.payments_due else ''}"]


class ReadinessFormHooks(FirmFormHooks):
    """Fills `futures.readiness` from a position, and offers the sections and elevators."""

    def start(self, actor: Actor, kind: Kind, query: Mapping[str, str]) -> Values:
        values, chosen = dict(super().start(actor, kind, query)), query.get("position", "")
        positions = Position.objects.filter(section__firm=actor.sender.pk)
        if chosen.isdecimal() and (position := positions.filter(pk=chosen[:18]).first()):
            values |= {
                CONTRACT.name: position.contract.code,
                SECTION.name: position.section.code if position.section.client_name else None,
                SIDE.name: SELLER if position.quantity < 0 else BUYER,
                QUANTITY.name: abs(position.quantity) // DELIVERY_UNIT * DELIVERY_UNIT,
            }
        return values

    def options(self, actor: Actor, kind: Kind) -> Options:
        clients = Section.objects.filter(firm=actor.sender.pk).exclude(client_name="")
        return {
            SECTION.name: [
                (each.code, f"{each.code}, {each}") for each in clients.order_by("code")
            ],
            ELEVATOR.name: [
                (str(each.pk), f"{each} (регион {each.region}, {money(each.premium)} ₽ к цене)")
                for each in Elevator.objects.filter(is_accredited=True).order_by("region", "name")
            ],
        }


class NoticeFormHooks(FirmFormHooks):
    """Fills a notice of Appendix 3, or a retraction, with the firm's sales."""

    def start(self, actor: Actor, kind: Kind, query: Mapping[str, str]) -> Values:
        """Lists the chosen sale, or all the open ones.

        A notice of signing also repeats the signed sales, or it would retract them (6.11).
        """
        firm, chosen, rows = actor.sender, query.get("sale"), []
        sales = funds.open_sales(firm.pk)
        if chosen and kind.format is notices.RESULTS:
            sales += Sale.objects.of_firm(firm.pk).numbered([chosen]).filter(outcome=Outcome.UNPAID)
        for sale in sales:
            for side in sale.sides_of(firm.pk):
                is_kept = kind.format is notices.SIGNING and side not in sale.unsigned_sides()
                if chosen in (None, sale.number) or is_kept:
                    row = {notices.SECTION.name: sale.section(side).code, SALE.name: sale.number}
                    reported = sale.latest_notice(Notice.Type.RESULTS, side)
                    rows.append(row | (as_values(reported.result) if reported else {}))
        head = {
            notices.DATE.name: clock.today(),
            notices.FIRM_CODE.name: firm.code,
            notices.ROWS: rows,
        }
        return {**super().start(actor, kind, query), **head}

    def deadlines(self, actor: Actor, kind: Kind, content: Content) -> Sequence[str]:
        closes = DeliveryCalendar.load().hours.closes(clock.today())
        late = f"После {closes:%H:%M} уведомление считается принятым на следующий рабочий день."
        replaces = (
            "Новое уведомление заменяет прежнее целиком: оставьте в нем все подписанные договоры."
        )
        return [late, replaces] if kind.format is notices.SIGNING else [late]


class StaffFormHooks(FormHooks):
    """Fills the staff's forms, and shows what an arbitrators' award would do."""

    summary = (CONTRACT.name, DATE.name, SALE.name)

    def start(self, actor: Actor, kind: Kind, query: Mapping[str, str]) -> Values:
        if kind.format is CORRECTION:
            return _last_day_as_loaded()
        if kind.format is not DAY:
            return _values_in_query(kind, query)
        day, calendar = next_day_to_load() or clock.today(), DeliveryCalendar.load()
        active = Contract.objects.filter(state=Contract.State.TRADED).order_by("id")
        prices = [{CONTRACT.name: each.code} for each in active if each.is_traded_on(day, calendar)]
        return {DATE.name: day, PRICES.name: prices}

    def deadlines(self, actor: Actor, kind: Kind, content: Content) -> Sequence[str]:
        return _Consequences(_award_consequences(content)) if kind.format is AWARD else ()


class _Consequences(list[str]):
    """Sentences that a form shows in the place of deadlines, under a title of their own."""

    title = "Кто что потеряет и получит"


def _award_consequences(content: Content) -> Iterator[str]:
    """Says who would lose and get what by the award that has been typed so far."""
    typed = {name: AWARD.peek(content, name) for name in AWARD.fields}
    paid_sales = Sale.objects.open().exclude(paid_at=None).with_details()
    if (sale := paid_sales.numbered([SALE.get(typed)]).first()) is None:
        return
    to_seller = TO_SELLER.get(typed) or ZERO
    from_seller, from_buyer = FROM_SELLER.get(typed) or ZERO, FROM_BUYER.get(typed) or ZERO
    if to_seller > sale.value or max(from_seller, from_buyer) > sale.margin:
        return
    _, lines = settlement.awarded(sale.amounts, to_seller, from_seller, from_buyer)
    for item, payer, payee, amount in lines:
        loser, gainer = (f"{PARTIES[each].lower()} {sale.section(each)}" for each in (payer, payee))
        who = (
            f"получит обратно {gainer}" if payer == payee else f"потеряет {loser}, получит {gainer}"
        )
        yield f"{item}, {money(amount)} ₽: {who}."
    calendar = DeliveryCalendar.load()
    if progress.is_ready_to_settle(sale, calendar):
        yield "Уведомления сторон совпали: без этого решения договор будет рассчитан по ним."
    yield from PendingFacts(calendar).reasons_to_wait(sale, Outcome.AWARDED)


def _last_day_as_loaded() -> Values:
    """Returns the last day's values, or only its date if it is too long for a form.

    Staff correct such a day with a sheet.
    """
    last = Day.objects.order_by("date", "version").last()
    if last is None:
        return {}
    content = last.document.content
    is_short = len(content.items.get(TRADES.name, ())) <= _MOST_ROWS_IN_A_FORM
    return DAY.read(content, last.date).values if is_short else {DATE.name: last.date}


def next_day_to_load() -> date | None:
    return trading_days.next_day_to_load(DeliveryCalendar.load())
