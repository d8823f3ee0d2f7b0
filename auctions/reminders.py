"""What the auctions put on the home page."""

from collections.abc import Iterator

from django.db.models import Count, Min
from django.urls import reverse

from auctions.models import Contract, Petition, Proposal, Session
from auctions.powers import BID, PROPOSE
from portal.formats.spelling import show_date
from portal.parties.actors import Actor
from portal.web.menu import Reminder
from portal.workdays import clock


def for_actor(actor: Actor) -> Iterator[Reminder]:
    if actor.is_staff:
        yield from _for_staff()
    if actor.holds(BID, PROPOSE):
        today = Session.objects.unfinished().filter(day=clock.today()).order_by("starts_at")
        for each in today[:3]:
            hours = "–".join(
                f"{at.astimezone(clock.MOSCOW):%H:%M}" for at in (each.starts_at, each.ends_at)
            )
            yield Reminder(
                f"Аукцион сегодня, {hours}: {each.terms.commodity}",
                reverse("auction", args=[each.pk]),
            )
    if actor.holds(PROPOSE) and (
        count := Contract.objects.filter(customer=actor.sender.pk).unreported().count()
    ):
        link = reverse("auction-contracts", query={"unreported": 1})
        yield Reminder(f"Договоры с аукционов без отчета о поставке: {count}", link)


def _for_staff() -> Iterator[Reminder]:
    desk = reverse("auction-desk")
    if count := Proposal.objects.filter(state=Proposal.State.WAITING).count():
        yield Reminder(f"Предложения об аукционах в нерабочий день: {count}", desk)
    waiting = Petition.objects.waiting().aggregate(count=Count("id"), due=Min("due_on"))
    if waiting["count"]:
        count, due = waiting["count"], show_date(waiting["due"])
        yield Reminder(f"Обращения участников аукционов: {count}, ближайший срок {due}", desk)
