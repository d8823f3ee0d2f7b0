"""An actor is a person acting for one organisation on one day. All access rules start from it."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from urllib.parse import unquote, urlsplit

from django.db.models import Q
from django.urls import resolve

from portal.parties.models import Mandate, Organisation, Person
from portal.parties.powers import STAFF, Power
from portal.reference import cache
from portal.web import roles
from portal.wiring.registry import registry


@dataclass(frozen=True)
class Actor:
    person: Person
    # None for a person whose mandates have all ended.
    organisation: Organisation | None
    mandates: tuple[Mandate, ...] = ()

    @property
    def is_staff(self) -> bool:
        return bool(self.person.is_staff and self.organisation and self.organisation.is_operator)

    def staffs(self, regulation: str) -> bool:
        """Whether it is staff with that regulation's role, or with another named role."""
        own = self.person.staff_roles
        return self.is_staff and (own is None or regulation.partition(".")[0] in own)

    def lacks_role_for(self, url: str) -> str | None:
        """Why this member of staff may not open it."""
        if not self.is_staff or self.person.staff_roles is None:
            return None
        return roles.refusal(self, resolve(unquote(urlsplit(url).path)))

    def may_open(self, url: str) -> bool:
        """As far as staff roles go."""
        return not self.lacks_role_for(url)

    def may_send(self, regulation: str, *powers: Power) -> bool:
        return self.holds(*powers) and (not self.is_staff or self.staffs(regulation))

    @property
    def is_member(self) -> bool:
        return self.is_staff or bool(self.mandates)

    @property
    def sender(self) -> Organisation:
        """The organisation of an actor who is known to have one."""
        assert self.organisation is not None
        return self.organisation

    def principals(self, *powers: Power) -> list[Organisation]:
        """Those in whose name any of these powers is held, the actor's own organisation first."""
        codes = {power.code for power in powers}
        found = {each.principal for each in self.mandates if codes.intersection(each.powers)}
        return sorted(found, key=lambda principal: (principal != self.organisation, principal.pk))

    def holds(self, *powers: Power) -> bool:
        if STAFF in powers and self.is_staff:
            return True
        return any(power.code in each.powers for each in self.mandates for power in powers)

    def reads(self, regulation: str) -> bool:
        return self.staffs(regulation) or self.holds(*_reading_powers(regulation))

    def reads_own(self, regulation: str) -> bool:
        """In its own organisation's name, not in a principal's."""
        return self.organisation in self.principals(*_reading_powers(regulation))

    def own(self, regulation: str, *parties: str) -> Q:
        """Where there are no agents: the rows in which its organisation is one of `parties`."""
        if self.staffs(regulation):
            return ~Q(pk__in=[])
        found = Q(pk__in=[])
        for party in parties if self.reads_own(regulation) else ():
            found |= Q(**{party: self.sender.pk})
        return found

    def reach(self, regulation: str, principal: str, sender: str) -> Q:
        """All that was done in its organisation's name, and what it sent for its principals."""
        if self.staffs(regulation):
            return ~Q(pk__in=[])
        reach = Q(pk__in=[])
        principals = self.principals(*_reading_powers(regulation))
        if self.organisation in principals:
            reach |= Q(**{principal: self.organisation})
        if others := [each for each in principals if each != self.organisation]:
            reach |= Q(**{sender: self.organisation, f"{principal}__in": others})
        return reach


def _reading_powers(regulation: str) -> list[Power]:
    return [power for power in registry.powers.values() if power.regulation in (regulation, None)]


def _mandates(person: Person, day: date) -> Iterable[Mandate]:
    if not person.is_active:
        return ()
    held = Mandate.objects.in_force(day).filter(person=person)
    return held.select_related("organisation", "principal").order_by("organisation", "id")


@cache.cached
def actors_of(person: Person, day: date) -> list[Actor]:
    """One actor for each organisation that the person may act for on that day."""
    by_organisation: dict[Organisation, list[Mandate]] = {}
    if person.is_staff and person.is_active:
        by_organisation[Organisation.objects.get(is_operator=True)] = []
    for mandate in _mandates(person, day):
        by_organisation.setdefault(mandate.organisation, []).append(mandate)
    return [Actor(person, each, tuple(held)) for each, held in by_organisation.items()]


def actor_for(person: Person, organisation: Organisation, day: date) -> Actor:
    held = (each for each in _mandates(person, day) if each.organisation_id == organisation.pk)
    return Actor(person, organisation, tuple(held))


@cache.cached
def actor_by_ids(person_id: int, organisation_id: int, day: date) -> Actor:
    person, organisation = (
        Person.objects.get(pk=person_id),
        Organisation.objects.get(pk=organisation_id),
    )
    return actor_for(person, organisation, day)
