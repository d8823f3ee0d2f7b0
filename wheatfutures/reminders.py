"""Reminds firms and staff of what is due in the futures, and when."""

from collections.abc import Callable, Iterator
from datetime import date, datetime

from django.urls import reverse

from portal.banking.reminders import unclear_payments
from portal.formats.values.formatting import money
from portal.formats.values.spelling import show_date
from portal.parties.actors import Actor
from portal.web.menu import MOST_OF_A_SORT, Reminder
from portal.workdays import clock
from portal.workdays.calendar import Calendar
from wheatfutures import REGULATION
from wheatfutures.documents.notices import SIGNING
from wheatfutures.models import Contract, Decision, Default, DeliveryCalendar, Sale
from wheatfutures.powers import SETTLE
from wheatfutures.services import funds, listing, progress, trading_days, variation

ReminderFinder = Callable[[Actor, Calendar], Iterator[Reminder]]


def for_actor(actor: Actor) -> Iterator[Reminder]:
    if actor.staffs(REGULATION):
        sources = _FOR_STAFF
    elif actor.organisation in actor.principals(SETTLE):
        sources = _FOR_FIRMS
    else:
        return
    calendar = DeliveryCalendar.load()
    for source in sources:
        yield from sorted(source(actor, calendar), key=_day_due)[:MOST_OF_A_SORT]


def _day_due(reminder: Reminder) -> date:
    due = reminder.due or date.max
    return due.date() if isinstance(due, datetime) else due


def _page(contract: Contract) -> str:
    return reverse("futures-contract", args=[contract.code])


def _shortfall(actor: Actor, calendar: Calendar) -> Iterator[Reminder]:
    if shortfall := funds.balance_of(actor.sender.pk).shortfall:
        text = f"На фьючерсном счете не хватает {money(shortfall)} ₽"
        yield Reminder(text, reverse("futures-account"), clock.today())


def _last_days(actor: Actor, calendar: Calendar) -> Iterator[Reminder]:
    held = Contract.objects.filter(positions__section__firm=actor.sender.pk).distinct()
    today = clock.today()
    for each in held.order_by("id"):
        if (last := each.timetable(calendar).last_day) >= today:
            yield Reminder(
                f"{each}: последний день торгов, а у вас есть позиция", _page(each), last
            )


def _readiness(actor: Actor, calendar: Calendar) -> Iterator[Reminder]:
    for position, task in progress.readiness_tasks(actor.sender.pk, calendar):
        text = f"{position.contract}, раздел {position.section.code}. {task.what}"
        yield Reminder(text, reverse("futures-account"), task.due)


def _sales(actor: Actor, calendar: Calendar) -> Iterator[Reminder]:
    for sale in Sale.objects.visible_to(actor).open().with_details().order_by("id"):
        url = reverse("futures-sale", args=[sale.number])
        for side in sale.sides_of(actor.sender.pk):
            for task in progress.tasks(sale, side, calendar):
                yield Reminder(f"{sale}. {task.what}", url, task.due, to_sign=task.form is SIGNING)


def _decisions(actor: Actor, calendar: Calendar) -> Iterator[Reminder]:
    for each in Decision.objects.filter(applied_at=None).select_related("contract").order_by("id"):
        text = f"{each.contract}: вступает в силу особое решение биржи"
        yield Reminder(text, _page(each.contract), each.effective_on)


def _day_to_load(actor: Actor, calendar: Calendar) -> Iterator[Reminder]:
    if (day := trading_days.next_day_to_load(calendar)) and day <= clock.today():
        text = f"Загрузить итоги торгов фьючерсами за {show_date(day)}"
        yield Reminder(text, reverse("futures-desk"), day)


def _months_to_list(actor: Actor, calendar: Calendar) -> Iterator[Reminder]:
    for code, day in listing.months_to_list(clock.today(), calendar):
        yield Reminder(f"Объявить торги контрактом {code}", reverse("futures-desk"), day)


def _short_firms(actor: Actor, calendar: Calendar) -> Iterator[Reminder]:
    today = clock.today()
    for firm, balance in sorted(
        variation.firms_with_shortfall(), key=lambda each: -each[1].shortfall
    ):
        text = f"{firm}: на фьючерсном счете не хватает {money(balance.shortfall)} ₽"
        yield Reminder(text, reverse("futures-firm", args=[firm.pk]), today)


def _defaults(actor: Actor, calendar: Calendar) -> Iterator[Reminder]:
    waiting = Default.objects.visible_to(actor).waiting().select_related("contract", "section")
    for each in waiting.order_by("id")[:MOST_OF_A_SORT]:
        text = f"{each}, раздел {each.section.code}: нужно решение"
        yield Reminder(text, reverse("futures-default", args=[each.pk]))


def _payments(actor: Actor, calendar: Calendar) -> Iterator[Reminder]:
    return unclear_payments(REGULATION, "futures-payment", "Не выяснен платеж")


def _disputes(actor: Actor, calendar: Calendar) -> Iterator[Reminder]:
    for sale in progress.disputes(calendar):
        yield Reminder(
            f"{sale}. {progress.stage(sale, calendar)}",
            reverse("futures-sale", args=[sale.number]),
            progress.overdue_from(sale, calendar),
        )


_FOR_FIRMS: list[ReminderFinder] = [_shortfall, _sales, _readiness, _last_days, _decisions]
_FOR_STAFF: list[ReminderFinder] = [
    _day_to_load, _months_to_list, _decisions, _short_firms, _disputes, _defaults, _payments,
]  # fmt: skip
