"""What the web forms fill in beforehand."""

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
from wheatfutures.documents.of_staff import AWARD, CORRECTION, DAY, PRICES, TRADES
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
from wheatfutures.reports.issuing import PARTIES
from wheatfutures.rules import settlement
from wheatfutures.rules.codes import DELIVERY_UNIT
from wheatfutures.rules.settlement import BUYER, SELLER, ZERO, Outcome
from wheatfutures.services import funds, listing, progress
from wheatfutures.services.awaited import Awaited
from wheatfutures.services.notices import as_values

Options = Mapping[str, Sequence[tuple[str, str]]]
_MOST_ROWS_IN_A_FORM = 50


def _typed(kind: Kind, query: Mapping[str, str]) -> dict[str, Any]:
    content = Content(dict(query), typed=True)
    return {name: kind.format.peek(content, name) for name in kind.format.fields if name in query}


class FirmAssistant(FormHooks):
    summary = ("number",)

    def start(self, actor: Actor, kind: Kind, query: Mapping[str, str]) -> Values:
        return {"number": signing.new_number()[:8]}


class WithdrawalAssistant(FirmAssistant):
    def start(self, actor: Actor, kind: Kind, query: Mapping[str, str]) -> Values:
        return {**super().start(actor, kind, query), "date": clock.today()}

    def deadlines(self, actor: Actor, kind: Kind, content: Content) -> Sequence[str]:
        standing = funds.standing(actor.sender.pk)
        due = f" На оплату поставок еще понадобится {money(standing.payments_due)} ₽."
        free = max(ZERO, standing.free - funds.overdue(actor.sender.pk, DeliveryCalendar.load()))
        return [f"Сейчас можно вывести {money(free)} ₽.{due if standing.payments_due else ''}"]


class ReadinessAssistant(FirmAssistant):
    def start(self, actor: Actor, kind: Kind, query: Mapping[str, str]) -> Values:
        values, chosen = dict(super().start(actor, kind, query)), query.get("position", "")
        own = Position.objects.filter(section__firm=actor.sender.pk)
        if chosen.isdecimal() and (found := own.filter(pk=chosen[:18]).first()):
            values |= {
                "contract": found.contract.code,
                "section": found.section.code if found.section.client_name else None,
                "side": SELLER if found.quantity < 0 else BUYER,
                "quantity": abs(found.quantity) // DELIVERY_UNIT * DELIVERY_UNIT,
            }
        return values

    def options(self, actor: Actor, kind: Kind) -> Options:
        clients = Section.objects.filter(firm=actor.sender.pk).exclude(client_name="")
        return {
            "section": [(each.code, f"{each.code}, {each}") for each in clients.order_by("code")],
            "elevator": [
                (str(each.pk), f"{each} (регион {each.region}, {money(each.premium)} ₽ к цене)")
                for each in Elevator.objects.filter(is_accredited=True).order_by("region", "name")
            ],
        }


class NoticeAssistant(FirmAssistant):
    def start(self, actor: Actor, kind: Kind, query: Mapping[str, str]) -> Values:
        """A notice of signing also repeats what is signed, or it would take that back (6.11)."""
        firm, chosen, rows = actor.sender, query.get("sale"), []
        sales = funds.open_sales(firm.pk)
        if chosen and kind.format is notices.RESULTS:
            sales += Sale.objects.of_firm(firm.pk).numbered([chosen]).filter(outcome=Outcome.UNPAID)
        for sale in sales:
            for side in sale.sides_of(firm.pk):
                is_kept = kind.format is notices.SIGNING and side not in sale.unsigned_by()
                if chosen in (None, sale.number) or is_kept:
                    row = {"section": sale.section(side).code, "sale": sale.number}
                    said = sale.said(Notice.Type.RESULTS, side)
                    rows.append(row | (as_values(said.result) if said else {}))
        head = {"date": clock.today(), "firm": firm.code, notices.ROWS: rows}
        return {**super().start(actor, kind, query), **head}

    def deadlines(self, actor: Actor, kind: Kind, content: Content) -> Sequence[str]:
        closes = DeliveryCalendar.load().hours.closes(clock.today())
        late = f"После {closes:%H:%M} уведомление считается принятым на следующий рабочий день."
        last = (
            "Новое уведомление заменяет прежнее целиком: оставьте в нем все подписанные договоры."
        )
        return [late, last] if kind.format is notices.SIGNING else [late]


class StaffAssistant(FormHooks):
    summary = ("contract", "date", "sale")

    def start(self, actor: Actor, kind: Kind, query: Mapping[str, str]) -> Values:
        if kind.format is CORRECTION:
            return _last_day_as_loaded()
        if kind.format is not DAY:
            return _typed(kind, query)
        day, calendar = next_day_to_load() or clock.today(), DeliveryCalendar.load()
        going = Contract.objects.filter(state=Contract.State.TRADED).order_by("id")
        prices = [{"contract": each.code} for each in going if each.is_traded_on(day, calendar)]
        return {"date": day, PRICES.name: prices}

    def deadlines(self, actor: Actor, kind: Kind, content: Content) -> Sequence[str]:
        return _Consequences(_of_award(content)) if kind.format is AWARD else ()


class _Consequences(list[str]):
    title = "Кто что потеряет и получит"


def _of_award(content: Content) -> Iterator[str]:
    held = Sale.objects.open().exclude(paid_at=None).whole()
    if (sale := held.numbered([AWARD.peek(content, "sale")]).first()) is None:
        return
    sums = [
        AWARD.peek(content, each) or ZERO for each in ("to_seller", "from_seller", "from_buyer")
    ]
    if sums[0] > sale.value or max(sums[1:]) > sale.margin:
        return
    for item, payer, payee, amount in settlement.awarded(sale.stakes, *sums)[1]:
        loser, gainer = (f"{PARTIES[each].lower()} {sale.section(each)}" for each in (payer, payee))
        who = (
            f"получит обратно {gainer}" if payer == payee else f"потеряет {loser}, получит {gainer}"
        )
        yield f"{item}, {money(amount)} ₽: {who}."
    calendar = DeliveryCalendar.load()
    if progress.is_ready(sale, calendar):
        yield "Уведомления сторон совпали: без этого решения договор будет рассчитан по ним."
    yield from Awaited(calendar).before(sale, Outcome.AWARDED)


def _last_day_as_loaded() -> Values:
    """A day too long for a form is corrected by a sheet."""
    last = Day.objects.order_by("date", "version").last()
    if last is None:
        return {}
    content = last.document.content
    is_short = len(content.items.get(TRADES.name, ())) <= _MOST_ROWS_IN_A_FORM
    return DAY.read(content, last.date).values if is_short else {"date": last.date}


def next_day_to_load() -> date | None:
    return listing.next_day_to_load(DeliveryCalendar.load())
