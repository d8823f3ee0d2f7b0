"""Reminds participants and staff of what is due in the registry, and when."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta

from django.urls import reverse

from otcregistry import EXTRACTS, REGULATION, powers
from otcregistry.filters import WITHOUT_TRANSPORT_PRICE
from otcregistry.models import InformationRequest, Record
from otcregistry.rules import deadlines
from otcregistry.rules.lifecycle import Operation
from otcregistry.services.due_dates import last_day_to_send
from portal.documents.models import Document, Draft
from portal.documents.processing import pipeline
from portal.parties.actors import Actor
from portal.web.menu import MOST_OF_A_SORT, Reminder
from portal.wiring.registry import registry
from portal.workdays import clock
from portal.workdays.calendar import Calendar

_MOST_COUNTED = _RECENT_REFUSALS = 100
# Three working days can last this long when the New Year holidays fall among them.
_LONGEST_TERM = timedelta(20)
_WITH_A_TERM = [each for each in Operation if deadlines.counted_from(each)]


def for_actor(actor: Actor) -> Iterator[Reminder]:
    if actor.reads(EXTRACTS):
        yield from _requests(actor)
    if actor.staffs(REGULATION):
        yield from _parked()
    elif actor.holds(powers.REPORT):
        calendar = Calendar.load()
        yield from _soonest(_refused(actor, calendar))
        yield from _soonest(_drafts(actor, calendar))
        yield from _without_transport_price(actor)


def _soonest(reminders: Iterable[Reminder]) -> list[Reminder]:
    return sorted(reminders, key=lambda each: each.due or date.max)[:MOST_OF_A_SORT]


def _requests(actor: Actor) -> Iterator[Reminder]:
    """Reminds of the requests for information that are not answered yet (6.4, 6.5)."""
    waiting = InformationRequest.objects.visible_to(actor).filter(disclosure=None)
    for request in waiting.order_by("due_on", "id")[:MOST_OF_A_SORT]:
        text = (
            f"Выдать выписку из реестра по запросу: {request}"
            if actor.is_staff
            else f"Биржа выдаст выписку из реестра по запросу № {request.number}"
        )
        yield Reminder(text, reverse("otc-request", args=[request.pk]), request.due_on)


def _parked() -> Iterator[Reminder]:
    """Reminds staff of documents whose processing crashed.

    Only these can miss the exchange's own term to answer (3.3–3.5, 4.3–4.5).
    """
    calendar = Calendar.load()
    parked = pipeline.parked().filter(regulation=REGULATION).order_by("id")
    for id, received_at in parked.values_list("id", "received_at")[:MOST_OF_A_SORT]:
        due = calendar.shift(clock.day_of(received_at), deadlines.WORKING_DAYS_TO_ANSWER)
        text = f"Ответить на документ реестра, вх. № {id}: его обработка дала сбой"
        yield Reminder(text, reverse("queue"), due)


def _refused(actor: Actor, calendar: Calendar) -> Iterator[Reminder]:
    """Reminds of refused reports that can still be sent in time.

    A refusal does not stop the term. It is put right by a later document with the same number.
    """
    unresolved = Document.objects.visible_to(actor).unresolved_refusals(
        since=clock.now() - _LONGEST_TERM
    )
    refused = unresolved.filter(sender=actor.sender, kind__in=_WITH_A_TERM)
    latest = refused.exclude(number="").order_by("-id")[:_RECENT_REFUSALS]
    for document in {each.number: each for each in reversed(latest)}.values():
        due = last_day_to_send(registry.kinds[document.kind], document.content, calendar)
        if due and due >= clock.today():
            text = f"Исправить и снова отправить отчет № {document.number}"
            yield Reminder(text, reverse("document", args=[document.pk]), due)


def _drafts(actor: Actor, calendar: Calendar) -> Iterator[Reminder]:
    own = Draft.objects.filter(person=actor.person, organisation=actor.sender)
    for draft in own.filter(kind__in=_WITH_A_TERM):
        if due := last_day_to_send(draft.declaration, draft.content, calendar):
            text = f"Отправить черновик «{draft.declaration.name}» {draft.summary}".rstrip()
            yield Reminder(text, reverse("draft", args=[draft.kind, draft.pk]), due)


def _without_transport_price(actor: Actor) -> Iterator[Reminder]:
    """Counts the positions that have no transport price, in a reminder with no date.

    Their term starts on a day that the registry learns only from the report itself (3.4).
    """
    unpriced = Record.objects.visible_to(actor).filter(WITHOUT_TRANSPORT_PRICE)
    if found := unpriced[: _MOST_COUNTED + 1].count():
        count = found if found <= _MOST_COUNTED else f"больше {_MOST_COUNTED}"
        link = reverse("otc-positions", query={"mark": "no-transport"})
        yield Reminder(f"Позиции, у которых не указана стоимость транспортировки: {count}", link)
