"""Collects the reminders of every app into one actor's agenda."""

from dataclasses import dataclass
from datetime import date, datetime, time

from portal.formats.values.time_zone import MOSCOW
from portal.parties.actors import Actor, actors_of
from portal.parties.models import Organisation, Person
from portal.reference import cache
from portal.web.menu import Reminder
from portal.wiring.registry import registry
from portal.workdays import clock

_SHOWN, _MISSED_SHOWN = 8, 3


@dataclass(frozen=True)
class Deadline:
    """A reminder that is due at a time, or by the end of a day."""

    text: str
    url: str
    due: datetime | date
    organisation: Organisation | None
    is_late: bool

    @property
    def at(self) -> datetime:
        return _end_of(self.due)


def _end_of(due: datetime | date) -> datetime:
    if isinstance(due, datetime):
        return due.astimezone(MOSCOW)
    return datetime.combine(due, time.max, MOSCOW)


@dataclass(frozen=True)
class Agenda:
    """An actor's reminders, sorted into those to sign, those with a deadline and the rest."""

    to_sign: list[Reminder]
    # Soonest first.
    deadlines: list[Deadline]
    undated: list[Reminder]

    @property
    def nearest(self) -> list[Deadline]:
        """Returns the deadlines to show first.

        Only a few missed ones are included, so that they do not crowd out those that can still be
        met.
        """
        missed = [each for each in self.deadlines if each.is_late]
        return (missed[-_MISSED_SHOWN:] + self.deadlines[len(missed) :])[:_SHOWN]


@cache.in_use()
def agenda_of(actor: Actor) -> Agenda:
    offered = (each for source in registry.reminders for each in source(actor))
    found, now = [each for each in dict.fromkeys(offered) if actor.may_open(each.url)], clock.now()
    deadlines = (
        Deadline(each.text, each.url, each.due, actor.organisation, _end_of(each.due) < now)
        for each in found
        if each.due
    )
    return Agenda(
        to_sign=[each for each in found if each.to_sign],
        deadlines=sorted(deadlines, key=lambda each: each.at),
        undated=[each for each in found if not (each.due or each.to_sign)],
    )


def deadlines_of(person: Person) -> list[Deadline]:
    """Returns the person's deadlines in all the organisations that they act for."""
    agendas = map(agenda_of, actors_of(person, clock.today()))
    return sorted((each for one in agendas for each in one.deadlines), key=lambda each: each.at)
