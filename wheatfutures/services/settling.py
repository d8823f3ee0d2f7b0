"""Settling sale contracts and defaults (6.5-6.25)."""

from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal

from portal.banking import claims
from portal.banking.models import Claim
from portal.documents.kinds import Case
from portal.formats.problems import Refusal, Rule, quoted
from portal.formats.values.formatting import moment, money
from portal.parties.models import Person
from portal.workdays import clock
from portal.workdays.calendar import Calendar
from wheatfutures import REGULATION
from wheatfutures.models import Default, DeliveryCalendar, Notice, Sale
from wheatfutures.reports import issuing
from wheatfutures.rules import settlement, timetable
from wheatfutures.rules.settlement import CENTRE, SIDES, UNSIGNED, ZERO, Outcome, Settlement
from wheatfutures.services import funds, messages, till
from wheatfutures.services.awaited import Awaited
from wheatfutures.services.handlers import FuturesHandler
from wheatfutures.services.till import Till

NO_SALE = Rule("futures.award.sale", "Договора {found} нет.")
NOT_HELD = Rule(
    "futures.award.not_held", "По этому договору нет заблокированной оплаты.", "п. 6.22"
)
MORE_THAN_HELD = Rule("futures.award.amount", "Заблокировано только {held} ₽.")
SAME = Rule("futures.award.same", "Это решение уже исполнено.")
DECIDED = Rule("futures.default.decided", "Решение по этой позиции уже принято.")
NOT_YET = Rule("futures.facts_awaited", "Решать рано. {what}")
PAST_MARGIN = Rule(
    "futures.default.amount", "Сумма не может быть больше обеспечения: {margin} ₽.", "п. 5.2"
)


def verdict(sale: Sale, day: date, calendar: Calendar) -> Settlement | None:
    """How the contract ends at that day's settlement, if it does.

    A missed term is judged as of its last day, however long the exchange took to learn of it.
    """
    if sale.cancelled_on and sale.is_cancelled:
        eve = calendar.shift(sale.cancelled_on, -1)
        if day >= eve:
            earlier = _by_terms(sale, eve, calendar)
            return earlier or settlement.returned(sale.stakes, Outcome.CANCELLED)
    return _by_terms(sale, day, calendar)


def _by_terms(sale: Sale, day: date, calendar: Calendar) -> Settlement | None:
    times, stakes = sale.timetable(calendar), sale.stakes
    if failed := sale.unsigned_by(min(day, times.day(timetable.SIGN))):
        return settlement.unsigned(stakes, failed) if day >= times.day(timetable.SIGN) else None
    if said := sale.common_word(day if stakes.is_paid else min(day, times.day(timetable.PAY))):
        if said.type == Notice.Type.AGREEMENT:
            return settlement.returned(stakes, Outcome.AGREED)
        if stakes.is_paid or not said.delivered:
            return settlement.by_results(stakes, said.result)
    return (
        settlement.unpaid(stakes)
        if not stakes.is_paid and day >= times.day(timetable.PAY)
        else None
    )


def hold_session(day: date) -> None:
    """Money that one contract frees may still pay for another, so the unpaid ones end last."""
    _end(day, lambda outcome: outcome != Outcome.UNPAID)
    _end(day, lambda outcome: True)
    _tell_of_longer_terms(day)


def end_waiting() -> None:
    """Those that may have waited for the bank, and so need not wait for the evening."""
    calendar = DeliveryCalendar.load()
    last_session = calendar.shift(timetable.counts_on(clock.now(), calendar, calendar.hours), -1)
    _end(last_session, lambda outcome: outcome in (*UNSIGNED, Outcome.UNPAID, Outcome.CANCELLED))


def _end(day: date, is_wanted: Callable[[Outcome], bool]) -> None:
    with till.opened(till.once(f"session/{day}")) as opened:
        awaited, sales = Awaited(opened.calendar), Sale.objects.open().whole().order_by("id")
        verdicts = ((each, verdict(each, day, opened.calendar)) for each in sales)
        ended = [
            (sale, found)
            for sale, found in verdicts
            if found and is_wanted(found[0]) and not awaited.before(sale, found[0])
        ]
        settle(opened, ended, day)


def _tell_of_longer_terms(day: date) -> None:
    calendar = DeliveryCalendar.load()
    if not calendar.hours.spoilt(calendar.hours.closes(day)):
        return
    for sale in Sale.objects.open().whole().order_by("id"):
        times = sale.timetable(calendar)
        for number, is_due, what in (
            (timetable.SIGN, bool(sale.unsigned_by()), "о подписании можно уведомить"),
            (timetable.PAY, not sale.paid_at, "оплату можно внести"),
        ):
            if (
                is_due
                and not sale.is_cancelled
                and times.usual_day(number) <= day < times.day(number)
            ):
                text = f"Портал был недоступен, поэтому {what} до {moment(times.deadline(number))}."
                for firm in dict.fromkeys(sale.section(side).firm for side in SIDES):
                    messages.tell(firm, f"{sale}: срок продлен", text)


def goods_claim(sale: Sale) -> Claim | None:
    """That of its present settlement, and not of one that was reversed."""
    if sale.outcome != Outcome.UNPAID:
        return None
    own = Claim.objects.about(REGULATION, sale.number)
    return own.filter(type=Claim.Type.GOODS, made_at__gte=sale.settled_at).first()


def awaits_results(sale: Sale) -> bool:
    """It has ended unpaid, but the sides may still report wheat that was delivered."""
    return sale.outcome == Outcome.UNPAID and not goods_claim(sale)


def claim_delivered(sale: Sale, calendar: Calendar) -> None:
    """Wheat that both sides report delivered is owed for, although its contract ends unpaid."""
    said = sale.agreed_delivery(sale.timetable(calendar).day(timetable.PAY))
    if said and awaits_results(sale):
        claims.record(
            REGULATION,
            Claim.Type.GOODS,
            (sale.stakes.gross if said.pays_vat else sale.stakes.net)(said.delivered),
            debtor=sale.buyer.firm_id,
            creditor=sale.seller.firm_id,
            ground=f"{sale}: поставлено {said.delivered} т, оплата в срок не внесена.",
            reference=sale.number,
        )


def settle(opened: Till, ended: Sequence[tuple[Sale, Settlement]], day: date | None = None) -> None:
    """The money counts for `day`, or else for the day on which it is posted."""
    for sale, (outcome, lines) in ended:
        opened.touched |= {sale.seller.firm_id, sale.buyer.firm_id}
        cancelled_on = sale.cancelled_on if outcome == Outcome.CANCELLED else None
        with opened.counting_for(cancelled_on or day):
            opened.release(sale.number, f"Снята блокировка по договору № {sale.number}")
            for item, payer, payee, amount in lines:
                opened.transfer(sale, payer, payee, amount, f"{item} по договору № {sale.number}")
        sale.outcome, sale.settled_at = outcome, clock.now()
        sale.stored_lines = [
            [each.item.name, each.payer, each.payee, str(each.amount)] for each in lines
        ]
        sale.save()
        if outcome == Outcome.UNPAID:
            claim_delivered(sale, opened.calendar)
    sales = [sale for sale, _ in ended]
    for firm in dict.fromkeys(sale.section(side).firm for sale in sales for side in SIDES):
        issuing.results(firm, sales)


class Awards(FuturesHandler):
    done = "Расчеты по решению арбитража проведены."

    def check(self, case: Case) -> None:
        if not (number := case.values.get("sale")):
            return
        sale = self._sale = Sale.objects.numbered([number]).whole().first()
        if sale is None:
            case.errors.append(NO_SALE("sale", found=quoted(number)))
        elif sale.award and sale.award.fingerprint == case.document.fingerprint:
            case.warnings.append(SAME())
        elif sale.outcome or not sale.paid_at:
            case.errors.append(NOT_HELD("sale"))
        else:
            limits = {
                "to_seller": sale.value,
                "from_seller": sale.margin,
                "from_buyer": sale.margin,
            }
            case.errors += [
                MORE_THAN_HELD(name, held=money(held))
                for name, held in limits.items()
                if case.values.get(name, 0) > held
            ]

    def execute(self, case: Case) -> None:
        sale, values = self._sale, case.values
        assert sale is not None
        case.document.result = {"sale": sale.number}
        if not sale.outcome:
            sale.award = case.document
            sums = (values[name] for name in ("to_seller", "from_seller", "from_buyer"))
            with till.opened(f"document/{case.document.pk}", case.document.pk) as opened:
                day = sale.timetable(self.calendar).counts_on(clock.now())
                settle(opened, [(sale, settlement.awarded(sale.stakes, *sums))], day)


def decide_default(default_id: int, penalty: Decimal, reason: str, by: Person) -> None:
    """A negative penalty is paid to the firm."""
    with till.opened(till.once(f"default/{default_id}")) as opened:
        default = Default.objects.get(pk=default_id)
        if default.decided_at:
            raise Refusal(DECIDED())
        if texts := Awaited(opened.calendar).documents(default.section.firm_id):
            raise Refusal(NOT_YET(what=" ".join(texts)))
        if abs(penalty) > default.margin:
            raise Refusal(PAST_MARGIN(margin=money(default.margin)))
        default.by = by
        close_default(opened, default, reason, penalty)


def close_default(opened: Till, default: Default, reason: str, penalty: Decimal = ZERO) -> None:
    firm, reference = default.section.firm, funds.of_default(default).reference
    opened.release(reference, "Освобождено обеспечение по неисполненной позиции")
    move = opened.charge if penalty > 0 else opened.credit
    move(firm.pk, opened.house(CENTRE), abs(penalty), f"Неустойка по {default.contract}", reference)
    default.decided_at, default.penalty, default.reason = clock.now(), penalty, reason
    default.save()
    paid = (
        f"{'Взыскана' if penalty > 0 else 'Вам выплачена'} неустойка {money(abs(penalty))} ₽. "
        if penalty
        else ""
    )
    messages.tell(firm, str(default), f"{paid}Обеспечение освобождено. {reason}")
