"""What the registry puts on the home page."""

from collections.abc import Iterator

from django.db.models import Count, Min
from django.urls import reverse

from otcregistry import powers
from otcregistry.filters import WITHOUT_TRANSPORT_PRICE
from otcregistry.models import InformationRequest, Record
from portal.formats.spelling import show_date
from portal.parties.actors import Actor
from portal.web.menu import Reminder


def for_actor(actor: Actor) -> Iterator[Reminder]:
    if actor.is_staff:
        waiting = InformationRequest.objects.filter(disclosure=None).aggregate(
            count=Count("id"), due=Min("due_on")
        )
        if waiting["count"]:
            count, due = waiting["count"], show_date(waiting["due"])
            text = f"Запросы сведений из реестра: {count}, ближайший срок {due}"
            yield Reminder(text, reverse("otc-requests"))
    elif actor.holds(powers.REPORT):
        current = Record.objects.visible_to(actor).latest_of_each()
        if count := current.filter(WITHOUT_TRANSPORT_PRICE).count():
            link = reverse("otc-positions", query={"mark": "no-transport"})
            yield Reminder(
                f"Позиции, у которых не указана стоимость транспортировки: {count}", link
            )
