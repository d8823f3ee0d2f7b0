"""Where a delivery stands, and what each side must do next."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time

from portal.formats.declaring.declaration import Format
from portal.formats.values.formatting import money
from portal.formats.values.time_zone import MOSCOW
from portal.workdays import clock
from portal.workdays.calendar import Calendar
from wheatfutures.documents.notices import RESULTS, SIGNING
from wheatfutures.documents.readiness import READINESS
from wheatfutures.models import Contract, Position, Readiness, Sale
from wheatfutures.rules import timetable
from wheatfutures.rules.codes import DELIVERY_UNIT
from wheatfutures.rules.settlement import BUYER, OTHER, Outcome
from wheatfutures.services import notices, pairing, settling
from wheatfutures.services.pending_facts import PendingFacts

# A firm is reminded this many days before notices of readiness are first taken.
_DAYS_OF_WARNING = 3


@dataclass(frozen=True)
class Task:
    """Something that a firm must do by a deadline, with the form to do it in if there is one."""

    what: str
    until: datetime
    # This says what it costs to miss the deadline.
    otherwise: str
    form: Format | None = None

    @property
    def due(self) -> datetime | date:
        """Returns the deadline, or only its day where the timetable gives no hour."""
        return self.until.date() if self.until.time() == time.max else self.until


def next_task(sale: Sale, side: str, calendar: Calendar) -> Task | None:
    return next(tasks(sale, side, calendar), None)


def tasks(sale: Sale, side: str, calendar: Calendar) -> Iterator[Task]:
    """Yields what the side must do, soonest first. Nothing is delivered until it is paid for."""
    if sale.outcome or sale.is_cancelled or is_ready_to_settle(sale, calendar):
        return
    if _is_retracted_past_term(sale, calendar):
        return
    times, penalty = sale.timetable(calendar), f"неустойка {money(sale.margin)} ₽"
    if side in sale.unsigned_sides() and clock.now() <= times.deadline(timetable.SIGN):
        what = "Подписать договор и уведомить об этом биржу"
        yield Task(what, times.deadline(timetable.SIGN), penalty, SIGNING)
    if side == BUYER and not sale.paid_at and clock.now() <= times.deadline(timetable.PAY):
        what = f"Обеспечить на счете {money(sale.value)} ₽ свободных средств для оплаты"
        yield Task(what, times.deadline(timetable.PAY), penalty)
    if not sale.paid_at:
        return
    if_unreported, until = "деньги останутся заблокированы", times.deadline(timetable.REPORT)
    if disagreement(sale, side):
        yield Task(
            "Согласовать результаты с контрагентом и уведомить заново",
            until,
            if_unreported,
            RESULTS,
        )
    elif not sale.latest_outcome_notice(side):
        last_day = datetime.combine(times.day(timetable.DELIVER), time.max, MOSCOW)
        void = (each for each in sale.notices.all() if each.pk <= sale.last_void_notice)
        if clock.now() <= last_day and not any(each.delivered for each in void):
            what = f"{'Принять' if side == BUYER else 'Передать'} товар на элеваторе"
            yield Task(what, last_day, penalty)
        yield Task("Уведомить о результатах поставки", until, if_unreported, RESULTS)


def disagreement(sale: Sale, side: str) -> list[str]:
    """Returns sentences that tell the side how its latest notice differs from the other's."""
    own, theirs = (sale.latest_outcome_notice(each) for each in (side, OTHER[side]))
    if not (own and theirs):
        return []
    if own.type != theirs.type:
        return [
            f"Вы уведомили {own.get_type_display()}, а контрагент — {theirs.get_type_display()}."
        ]
    return list(notices.differences(own.result, theirs.result).values())


def is_ready_to_settle(sale: Sale, calendar: Calendar) -> bool:
    """Tells whether the sides agree, so that the next settlement will end the sale."""
    day = max((each.counts_on for each in sale.notices.all()), default=date.min)
    due = None if sale.unsigned_sides() else settling.settlement_due(sale, day, calendar)
    return due is not None and due[0] != Outcome.UNPAID


def stage(sale: Sale, calendar: Calendar) -> str:
    """Returns the words in which pages and the API say where the sale stands."""
    if sale.outcome:
        return sale.outcome_text
    if sale.is_cancelled:
        return "Поставка отменена биржей, договор ждет расчетов"
    if is_ready_to_settle(sale, calendar):
        return "Ждет вечерних расчетов"
    if _is_retracted_past_term(sale, calendar):
        return "Подпись отозвана, биржа сверяется с банком"
    if sale.unsigned_sides():
        return "Ждет подписания"
    if not sale.paid_at:
        is_overdue = clock.now() > overdue_from(sale, calendar)
        return "Срок оплаты истек, биржа сверяется с банком" if is_overdue else "Ждет оплаты"
    if disagreement(sale, BUYER):
        return "Уведомления не совпадают"
    is_overdue = clock.now() > sale.timetable(calendar).deadline(timetable.REPORT)
    return "Срок истек, деньги заблокированы" if is_overdue else "Идет поставка"


def _is_retracted_past_term(sale: Sale, calendar: Calendar) -> bool:
    """Tells whether the term for signing has ended with a retraction that the bank may yet void."""
    is_overdue = clock.now() > sale.timetable(calendar).deadline(timetable.SIGN)
    if sale.outcome or not is_overdue:
        return False
    return sale.undoing_retraction() is not None and sale.misses_signing(calendar)


def reasons_to_wait(sale: Sale, calendar: Calendar) -> list[str]:
    """Returns why a sale that is unpaid or retracted after its term has not ended yet."""
    if _is_retracted_past_term(sale, calendar):
        return PendingFacts(calendar).reasons_to_wait(sale, Outcome.UNSIGNED)
    is_overdue = clock.now() > sale.pay_by(calendar)
    if sale.outcome or sale.paid_at or not is_overdue:
        return []
    return PendingFacts(calendar).reasons_to_wait(sale, Outcome.UNPAID)


def disputes(calendar: Calendar) -> list[Sale]:
    """Returns the open sales that are overdue or whose notices differ.

    They wait for the sides or the arbitrators (6.22), or for the exchange itself.
    """
    now = clock.now()
    return [
        sale
        for sale in Sale.objects.open().with_details().order_by("id")
        if disagreement(sale, BUYER) or now > overdue_from(sale, calendar)
    ]


def overdue_from(sale: Sale, calendar: Calendar) -> datetime:
    """Returns the deadline after which staff should look at a sale that is still open."""
    if sale.paid_at:
        return sale.timetable(calendar).deadline(timetable.REPORT)
    if sale.undoing_retraction() and sale.misses_signing(calendar):
        return sale.timetable(calendar).deadline(timetable.SIGN)
    return sale.pay_by(calendar)


def readiness_tasks(firm_id: int, calendar: Calendar) -> Iterator[tuple[Position, Task]]:
    """Yields what the firm must do about each position that will soon go to delivery."""
    positions = Position.objects.filter(
        section__firm=firm_id, contract__is_delivery_cancelled=False
    )
    today = clock.today()
    near = []
    for position in positions.select_related("contract", "section").order_by("id"):
        times = position.contract.timetable(calendar)
        if (times.ready_from - today).days <= _DAYS_OF_WARNING:
            near.append((position, times))
    sent = Readiness.objects.filter(section__firm=firm_id).exclude(
        contract__state=Contract.State.PAIRED
    )
    in_force = pairing.notices_in_force(sent.order_by("id")) if near else []
    for position, times in near:
        key = (position.contract_id, position.section_id, position.quantity < 0)
        covered = sum(
            each.quantity
            for each in in_force
            if (each.contract_id, each.section_id, bool(each.elevator_id)) == key
        )
        size = abs(position.quantity)
        otherwise = f"можно потерять обеспечение, {money(position.contract.margin)} ₽ за контракт"
        if covered < size - size % DELIVERY_UNIT:
            what = (
                f"Уведомить о готовности к поставке (с {times.ready_from:%d.%m.%Y}) или "
                "закрыть позицию"
            )
            yield position, Task(what, times.ready_until, otherwise, READINESS)
        if size % DELIVERY_UNIT:
            what = f"Сделать позицию кратной {DELIVERY_UNIT} контрактам"
            yield position, Task(what, times.hours.closes(times.last_day), otherwise)
