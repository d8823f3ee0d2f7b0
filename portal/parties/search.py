"""Finds organisations, people and mandates for the portal's search."""

from collections.abc import Iterator

from django.db.models import Q
from django.urls import reverse

from portal.formats.values.formatting import day
from portal.parties.actors import Actor
from portal.parties.models import Mandate, Organisation, Person
from portal.web.roles import ADMINISTRATION
from portal.web.search import MOST, Hit, Query


def named(query: Query, *whole: str, through: str = "") -> Q:
    """Matches an organisation by a part of its name, or by the whole of one of the given fields.

    `through` is the path from the searched model to the organisation, such as `organisation__`.
    """
    return query.within(f"{through}name") | query.equals(*(through + each for each in whole))


def organisation_condition(query: Query) -> Q:
    """Matches more loosely, for the staff who keep the list of organisations."""
    return named(query) | query.begins("inn", "ogrn", "code")


def organisations(actor: Actor, query: Query) -> Iterator[Hit]:
    if actor.staffs(ADMINISTRATION):
        found = Organisation.objects.filter(organisation_condition(query), is_operator=False)
        for each in found.order_by("name")[:MOST]:
            detail = f"ИНН {each.inn}, код {each.code}"
            yield Hit(each.name, reverse("organisation", args=[each.pk]), detail)


def people(actor: Actor, query: Query) -> Iterator[Hit]:
    if actor.staffs(ADMINISTRATION):
        found = Person.objects.filter(query.within("full_name", "username", "email"))
        for each in found.order_by("full_name")[:MOST]:
            yield Hit(str(each), reverse("person", args=[each.pk]), each.username)


def mandates(actor: Actor, query: Query) -> Iterator[Hit]:
    found = Mandate.objects.visible_to(actor).filter(query.equals("number"))
    for each in found.select_related("principal", "person", "agent").order_by("-id")[:MOST]:
        own = reverse("organisation", args=[each.organisation_id])
        term = f"С {day(each.valid_from)} по {day(each.valid_until)}"
        yield Hit(f"Доверенность {each}", own if actor.is_staff else reverse("mandates"), term)
