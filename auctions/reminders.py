"""Reminds staff and participants of what is due at the auctions, and when."""

from collections.abc import Iterator
from datetime import datetime

from django.db.models import Exists, OuterRef, Q, Sum
from django.urls import reverse

from auctions import REGULATION
from auctions.models import Charge, Contract, Explanation, Inquiry, Petition, Proposal, Session
from auctions.powers import BID, PROPOSE
from auctions.rules import deadlines
from auctions.rules.petitions import DAYS_TO_ASK_TO_VOID
from auctions.services import closing, proposal_decisions
from portal.formats.values.spelling import show_number
from portal.parties.actors import Actor
from portal.web.menu import MOST_OF_A_SORT, Reminder
from portal.workdays import clock
from portal.workdays.calendar import Calendar


def for_actor(actor: Actor) -> Iterator[Reminder]:
    if actor.staffs(REGULATION):
        now = clock.now()
        yield from _days_off()
        yield from _stalled_sessions(now)
        yield from _petitions()
        yield from _inquiries_to_close(now)
    elif actor.holds(BID, PROPOSE):
        now, calendar = clock.now(), Calendar.load()
        yield from _sessions(actor, now)
        yield from _inquiries_to_answer(actor)
        if actor.holds(PROPOSE):
            yield from _changes(actor, now, calendar)
            yield from _deliveries(actor)
        yield from _voidable(actor, now, calendar)
        yield from _debt(actor)


def _sessions(actor: Actor, now: datetime) -> Iterator[Reminder]:
    coming = Session.objects.unfinished().filter(is_suspended=False, ends_at__gt=now)
    if not actor.holds(BID):
        coming = coming.filter(customer=actor.sender.pk)
    for session in coming.order_by("starts_at")[:MOST_OF_A_SORT]:
        what, due = (
            ("Конец", session.ends_at)
            if session.starts_at <= now
            else ("Начало", session.starts_at)
        )
        text = f"{what} мини-сессии № {session.pk}: {session.terms.commodity}"
        yield Reminder(text, reverse("auction", args=[session.pk]), due)


def _changes(actor: Actor, now: datetime, calendar: Calendar) -> Iterator[Reminder]:
    """Reminds a customer until when it may change or withdraw its proposals (3.1.7-3.1.9).

    A series that is under way has a deadline every day, and only the next one is shown.
    """
    live = Proposal.objects.visible_to(actor).filter(ends_from=None)
    upcoming = []
    for proposal in live.filter(Q(is_series=True) | Q(day__gt=now.date())).order_by("day")[
        :MOST_OF_A_SORT
    ]:
        late_day = proposal.next_day(now, deadlines.LATE, calendar)
        for day, notice, what in (
            (proposal.day, deadlines.EARLY, "изменить любые условия"),
            (late_day, deadlines.LATE, "отозвать или изменить объем и шаг цены"),
        ):
            if (due := deadlines.deadline(day, notice, calendar)) >= now:
                upcoming.append((due, f"{proposal}: можно {what}", proposal.pk))
    for due, text, id in sorted(upcoming):
        yield Reminder(text, reverse("auction-proposal", args=[id]), due)


def _deliveries(actor: Actor) -> Iterator[Reminder]:
    """Reminds a customer to report on deliveries. There is no date, since 5.5 sets no term."""
    if count := Contract.objects.filter(customer=actor.sender.pk).unreported().count():
        link = reverse("auction-contracts", query={"unreported": 1})
        yield Reminder(f"Договоры с аукционов без отчета о поставке: {count}", link)


def _voidable(actor: Actor, now: datetime, calendar: Calendar) -> Iterator[Reminder]:
    """Reminds a party of the contracts that it may still ask to void (3.6.11)."""
    term = DAYS_TO_ASK_TO_VOID
    recent = Contract.objects.visible_to(actor).filter(
        session__day__gte=calendar.shift(now.date(), -term), petitions=None
    )
    for id, day in recent.order_by("id").values_list("id", "session__day")[:MOST_OF_A_SORT]:
        text = f"Договор с аукциона № {id}: можно оспорить, если был сбой"
        yield Reminder(text, reverse("auction-contract", args=[id]), calendar.shift(day, term))


def _debt(actor: Actor) -> Iterator[Reminder]:
    owed = Charge.objects.visible_to(actor).aggregate(sum=Sum("amount", default=0))["sum"]
    if owed > 0:
        text = f"Сборы и штрафы по аукционам к оплате: {show_number(owed, 2)} ₽"
        yield Reminder(text, reverse("auction-account"))


def _inquiries_to_answer(actor: Actor) -> Iterator[Reminder]:
    unanswered = Inquiry.objects.visible_to(actor).open().filter(explanations=None)
    for each in unanswered.order_by("due_on")[:MOST_OF_A_SORT]:
        link = reverse("auction-inquiries", query={"q": each.pk})
        yield Reminder(f"{each}: дать объяснения", link, each.due_on)


def _days_off() -> Iterator[Reminder]:
    waiting = Proposal.objects.filter(state=Proposal.State.WAITING)
    for proposal in waiting.select_related("document").order_by("id")[:MOST_OF_A_SORT]:
        due = proposal_decisions.last_day_to_refuse(proposal)
        link = reverse("auction-proposal", args=[proposal.pk])
        yield Reminder(f"{proposal}: решить о торгах в нерабочий день", link, due)


def _stalled_sessions(now: datetime) -> Iterator[Reminder]:
    """Reminds staff of the sessions that are suspended or still lack a start price."""
    doubtful = Session.objects.unopened(now).filter(Q(is_suspended=True) | Q(is_price_final=False))
    unpriced = set()
    for session in doubtful.order_by("starts_at"):
        if session.is_suspended:
            link = reverse("auction-resume", args=[session.day])
            yield Reminder(f"{session}: возобновить торги", link, closing.resume_deadline(session))
        elif session.terms.price_rule and session.proposal_id not in unpriced:
            unpriced.add(session.proposal_id)
            link = reverse("auction-price", args=[session.proposal_id])
            yield Reminder(f"{session}: установить стартовую цену", link, session.starts_at)


def _petitions() -> Iterator[Reminder]:
    for each in Petition.objects.waiting().order_by("due_on")[:MOST_OF_A_SORT]:
        link = reverse("auction-petition", args=[each.pk])
        yield Reminder(f"{each}: принять решение", link, each.due_on)


def _inquiries_to_close(now: datetime) -> Iterator[Reminder]:
    answered = Exists(Explanation.objects.filter(inquiry=OuterRef("pk")))
    ready = Inquiry.objects.open().filter(Q(due_on__lt=now.date()) | answered)
    for each in ready.order_by("due_on")[:MOST_OF_A_SORT]:
        link = reverse("auction-inquiries", query={"q": each.pk})
        yield Reminder(f"{each}: завершить проверку", link)
