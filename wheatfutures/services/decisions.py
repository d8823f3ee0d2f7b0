"""The exchange's special decisions (section 8)."""

from collections.abc import Iterator
from datetime import date

from portal.documents.kinds import Case
from portal.formats.declaring.fields import Values
from portal.formats.problems import Problem, Rule
from portal.formats.values.spelling import show_date, show_number
from portal.workdays import clock
from portal.workdays.calendar import Calendar
from wheatfutures.documents.of_staff import ANOTHER, CANCEL, LAST_DAY, POSTPONE, REPRICE
from wheatfutures.models import Contract, Day, Decision, Margin
from wheatfutures.rules import margin, timetable
from wheatfutures.services import messages, settling, till, variation
from wheatfutures.services.handlers import FuturesHandler, contract_of

SHORT_NOTICE = Rule(
    "futures.decision.notice",
    "Решение публикуют за торговый день, поэтому оно вступит в силу не раньше {day}.",
    "п. 8.2",
)
TOO_LATE = Rule(
    "futures.decision.late", "Такое решение должно вступить в силу не позже {day}.", "п. 8.1"
)
BAD_DAY = Rule(
    "futures.decision.day", "Нужен рабочий день не раньше {day} и в пределах двух лет.", "п. 8.1"
)
SAME = Rule("futures.decision.same", "Такое решение уже опубликовано.")


def summary(decision: Decision) -> str:
    figure = (
        show_date(decision.day)
        if decision.day
        else decision.price and f"{show_number(decision.price)} ₽"
    )
    what = f"{decision.get_type_display()}: {figure}" if figure else decision.get_type_display()
    what = "Решение биржи" if decision.type == ANOTHER else what
    return (
        f"{decision.contract}. {what}. В силе с {show_date(decision.effective_on)}. {decision.text}"
    )


class Decisions(FuturesHandler):
    done = "Решение опубликовано."

    def check(self, case: Case) -> None:
        self._contract = contract_of(case)
        self._is_repeat = Decision.objects.filter(
            document__fingerprint=case.document.fingerprint
        ).exists()
        if self._is_repeat:
            case.warnings.append(SAME())
        elif self._contract and not case.errors:
            case.errors += self._problems(self._contract, case.values, case.day)

    def _problems(self, contract: Contract, values: Values, today: date) -> Iterator[Problem]:
        for each in contract.decisions.filter(applied_at=None, type__in=(LAST_DAY, POSTPONE)):
            _move(contract, each)
        effective, type, day = values["effective"], values["type"], values["day"]
        times, first = contract.timetable(self.calendar), self.calendar.shift(today, 1)
        latest = {
            LAST_DAY: times.last_day,
            REPRICE: self.calendar.shift(times.last_day, 1),
            POSTPONE: times.day(timetable.REPORT),
        }.get(type, date.max)
        if effective < first:
            yield SHORT_NOTICE("effective", day=show_date(first))
        elif effective > latest:
            yield TOO_LATE("effective", day=show_date(latest))
        earliest = max(effective, contract.first_day) if type == LAST_DAY else times.pairing_day
        if day and not (
            earliest <= day and day.year <= today.year + 2 and self.calendar.is_working(day)
        ):
            yield BAD_DAY("day", day=show_date(earliest))

    def execute(self, case: Case) -> None:
        if self._is_repeat or self._contract is None:
            return
        values = case.values
        decision = Decision.objects.create(
            contract=self._contract,
            document=case.document,
            type=values["type"],
            published_on=clock.today(),
            effective_on=values["effective"],
            day=values["day"],
            price=values["settlement_price"],
            text=values["text"],
        )
        messages.announce(f"Решение биржи о контракте {self._contract}", summary(decision))


def _move(contract: Contract, decision: Decision) -> None:
    if decision.type == LAST_DAY:
        if contract.state == Contract.State.TRADED:
            contract.fixed_last_day = decision.day
    else:
        contract.fixed_pairing_day = decision.day


def apply_due(calendar: Calendar) -> None:
    """8.3. A new price waits until the days before it are loaded."""
    due = Decision.objects.filter(applied_at=None, effective_on__lte=clock.today())
    for decision in due.order_by("effective_on", "id"):
        contract = Contract.objects.get(pk=decision.contract_id)
        if decision.type == REPRICE and not _is_loaded_before(
            contract, decision.effective_on, calendar
        ):
            continue
        with till.opened(f"decision/{decision.pk}", decision.document_id) as opened:
            if decision.type == POSTPONE:
                _keep_missed_terms(contract, decision.effective_on, calendar)
            if decision.type in (LAST_DAY, POSTPONE):
                _move(contract, decision)
            elif decision.type == REPRICE and contract.state != Contract.State.PAIRED:
                _reprice(opened, contract, decision)
            elif decision.type == CANCEL:
                _cancel(opened, contract, decision.effective_on)
            contract.save()
        if decision.type == REPRICE:
            variation.call_for_margin()
        elif decision.type == CANCEL:
            settling.end_waiting()
        decision.applied_at = clock.now()
        decision.save()


def _keep_missed_terms(contract: Contract, day: date, calendar: Calendar) -> None:
    """A sale that would have ended before that day, had the facts been in, gets no new terms."""
    for sale in contract.sales.open().whole():
        times = sale.timetable(calendar)
        number = timetable.SIGN if sale.misses_signing(calendar) else timetable.PAY
        if times.day(number) < day and (number == timetable.SIGN or not sale.paid_at):
            sale.kept_pairing_day = times.pairing_day
            sale.save(update_fields=["kept_pairing_day"])


def _is_loaded_before(contract: Contract, day: date, calendar: Calendar) -> bool:
    eve = calendar.shift(day, -1)
    is_over = contract.state != Contract.State.TRADED or eve < contract.first_day
    return is_over or Day.objects.filter(date__gte=eve).exists()


def _reprice(opened: till.Till, contract: Contract, decision: Decision) -> None:
    assert decision.price is not None
    margins = [
        Margin(
            date=decision.effective_on,
            document_id=decision.document_id,
            section_id=each.section_id,
            contract_id=contract.pk,
            position=each.quantity,
            price=decision.price,
            amount=margin.variation([(each.quantity, contract.price)], decision.price),
        )
        for each in contract.positions.order_by("id")
    ]
    contract.price = decision.price
    with opened.counting_for(decision.effective_on):
        variation.post(opened, margins, f"Вариационная маржа по новой расчетной цене {contract}")


def _cancel(opened: till.Till, contract: Contract, day: date) -> None:
    contract.is_delivery_cancelled = True
    contract.sales.open().filter(cancelled_on=None).update(cancelled_on=day)
    for each in contract.defaults.waiting():
        settling.close_default(opened, each, "Обязательства по поставке прекращены решением биржи.")
