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
    """A person acting for one organisation, with the mandates that are in force for it."""

    person: Person
    # None for a person whose mandates have all ended.
    organisation: Organisation | None
    mandates: tuple[Mandate, ...] = ()

    @property
    def is_staff(self) -> bool:
        return bool(self.person.is_staff and self.organisation and self.organisation.is_operator)

    def staffs(self, regulation: str) -> bool:
        """Checks whether the actor is staff with this role, which is often a regulation's name."""
        own = self.person.staff_roles
        return self.is_staff and (own is None or regulation.partition(".")[0] in own)

    def lacks_role_for(self, url: str) -> str | None:
        """Returns why this member of staff may not open the URL, or None if no role is lacking."""
        if not self.is_staff or self.person.staff_roles is None:
            return None
        return roles.refusal(self, resolve(unquote(urlsplit(url).path)))

    def may_open(self, url: str) -> bool:
        """Checks that the URL needs no staff role that the actor lacks. It checks nothing else."""
        return not self.lacks_role_for(url)

    def may_send(self, regulation: str, *powers: Power) -> bool:
        """Checks that the actor holds one of the powers and, if staff, the regulation's role."""
        return self.holds(*powers) and (not self.is_staff or self.staffs(regulation))

    @property
    def is_member(self) -> bool:
        """Checks whether the actor is staff or has any mandate in force."""
        return self.is_staff or bool(self.mandates)

    @property
    def sender(self) -> Organisation:
        """Returns the organisation of an actor who is known to have one."""
        assert self.organisation is not None
        return self.organisation

    def principals(self, *powers: Power) -> list[Organisation]:
        """Returns the organisations in whose name the actor holds any of these powers.

        The actor's own organisation comes first.
        """
        codes = {power.code for power in powers}
        found = {each.principal for each in self.mandates if codes.intersection(each.powers)}
        return sorted(found, key=lambda principal: (principal != self.organisation, principal.pk))

    def holds(self, *powers: Power) -> bool:
        """Checks whether the actor holds any of these powers, in any organisation's name."""
        if STAFF in powers and self.is_staff:
            return True
        return any(power.code in each.powers for each in self.mandates for power in powers)

    def reads(self, regulation: str) -> bool:
        """Checks whether the actor may read the regulation's documents and books for anyone."""
        return self.staffs(regulation) or self.holds(*_reading_powers(regulation))

    def reads_own(self, regulation: str) -> bool:
        """Checks whether the actor may read them for its own organisation, not a principal."""
        return self.organisation in self.principals(*_reading_powers(regulation))

    def own(self, regulation: str, *parties: str) -> Q:
        """Returns the filter for the rows that the actor may see, in a regulation with no agents.

        `parties` are the fields that name a row's organisations, and one of them must be the
        actor's. Staff with the regulation's role see every row.
        """
        if self.staffs(regulation):
            return ~Q(pk__in=[])
        condition = Q(pk__in=[])
        if self.reads_own(regulation):
            for party in parties:
                condition |= Q(**{party: self.sender.pk})
        return condition

    def reach(self, regulation: str, principal: str, sender: str) -> Q:
        """Returns the filter for the rows that the actor may see, in a regulation with agents.

        These are all rows in its organisation's name, and those that it sent for its principals.
        `principal` and `sender` name the fields. Staff with the regulation's role see every row.
        """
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
    """Returns an actor for each organisation that the person may act for on that day."""
    by_organisation: dict[Organisation, list[Mandate]] = {}
    if person.is_staff and person.is_active:
        by_organisation[Organisation.objects.get(is_operator=True)] = []
    for mandate in _mandates(person, day):
        by_organisation.setdefault(mandate.organisation, []).append(mandate)
    return [Actor(person, each, tuple(held)) for each, held in by_organisation.items()]


def actor_for(person: Person, organisation: Organisation, day: date) -> Actor:
    """Returns the person's actor for one organisation, even if they have no mandate for it."""
    held = (each for each in _mandates(person, day) if each.organisation_id == organisation.pk)
    return Actor(person, organisation, tuple(held))


@cache.cached
def actor_by_ids(person_id: int, organisation_id: int, day: date) -> Actor:
    person, organisation = (
        Person.objects.get(pk=person_id),
        Organisation.objects.get(pk=organisation_id),
    )
    return actor_for(person, organisation, day)
