"""What the futures put on the home page."""

from collections.abc import Iterator

from django.urls import reverse

from portal.banking.models import Payment
from portal.formats.spelling import show_date
from portal.parties.actors import Actor
from portal.web.menu import Reminder
from portal.web.tags import moment, money
from portal.workdays import clock
from portal.workdays.calendar import Calendar
from wheatfutures import REGULATION
from wheatfutures.models import Default
from wheatfutures.powers import SETTLE
from wheatfutures.services import assistants, funds, progress, variation


def for_actor(actor: Actor) -> Iterator[Reminder]:
    if actor.is_staff:
        yield from (Reminder(text, reverse("futures-desk")) for text in _for_staff())
    elif actor.organisation in actor.principals(SETTLE):
        yield from _for_firm(actor.sender.pk)


def _for_staff() -> Iterator[str]:
    if (day := assistants.next_day_to_load()) and day < clock.today():
        yield f"Не загружены итоги торгов фьючерсами за {show_date(day)}"
    unclear = Payment.objects.filter(account__book=REGULATION, state=Payment.State.UNCLEAR)
    counts = {
        "Расчетные фирмы с нехваткой средств": len(variation.short_firms()),
        "Неисполненные позиции по фьючерсам": Default.objects.waiting().count(),
        "Незачисленные платежи расчетных фирм": unclear.count(),
    }
    yield from (f"{text}: {count}" for text, count in counts.items() if count)


def _for_firm(firm_id: int) -> Iterator[Reminder]:
    calendar, account = Calendar.load(), reverse("futures-account")
    if shortfall := funds.standing(firm_id).shortfall:
        yield Reminder(f"На фьючерсном счете не хватает {money(shortfall)} ₽", account)
    for position, task in progress.readiness_tasks(firm_id, calendar):
        yield Reminder(f"{position.contract}, до {moment(task.until)}. {task.what}", account)
    for sale in funds.open_sales(firm_id):
        for due in filter(
            None, (progress.task(sale, side, calendar) for side in sale.sides_of(firm_id))
        ):
            yield Reminder(
                f"{sale}, до {moment(due.until)}. {due.what}",
                reverse("futures-sale", args=[sale.number]),
            )
