"""Finds payments and payouts for the portal's search and for the staff's lists."""

from collections.abc import Iterator

from django.db.models import Q
from django.urls import reverse

from portal.banking import ROLE
from portal.banking.models import Payment, Payout
from portal.formats.values.formatting import money
from portal.parties.actors import Actor
from portal.parties.models import Organisation
from portal.parties.search import named
from portal.web import search
from portal.web.search import Hit, Query

_MOST_PARTIES = 200


def _parties(query: Query) -> list[int]:
    """Returns the ids of the organisations whose names match.

    They come as a list and not a subquery, so that each branch of the condition can use an index.
    """
    found = Organisation.objects.filter(named(query))
    return list(found.values_list("pk", flat=True)[:_MOST_PARTIES])


def payment_condition(query: Query) -> Q:
    return query.equals("number", "party_inn") | Q(party__in=_parties(query))


def payout_condition(query: Query) -> Q:
    return query.numbers("pk") | query.equals("payee_inn") | Q(payee__in=_parties(query))


def payments(actor: Actor, query: Query) -> Iterator[Hit]:
    if not actor.staffs(ROLE):
        return
    for each in Payment.objects.filter(payment_condition(query)).order_by("-id")[: search.MOST]:
        yield Hit(
            f"Платеж {each}",
            reverse("bank-payments", query={"q": each.number, "since": each.date}),
            f"{each.party_name}, {money(each.amount)} ₽. {each.get_state_display()}",
        )


def payouts(actor: Actor, query: Query) -> Iterator[Hit]:
    if not actor.staffs(ROLE):
        return
    for each in Payout.objects.filter(payout_condition(query)).order_by("-id")[: search.MOST]:
        yield Hit(
            f"Выплата {each}",
            reverse("bank-payouts", query={"q": each.pk}),
            f"{each.payee_name}, {money(each.amount)} ₽. {each.progress}",
        )
