"""What is coming in a sandbox, so that staff can jump from one event to the next."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import groupby

from portal.agenda.gathering import agenda_of
from portal.background.models import Job
from portal.sandbox import seeding
from portal.wiring.registry import registry
from portal.workdays import clock

# A last day is met in its working hours, while there is still time to act.
MORNING_HOUR = 10
AHEAD = timedelta(days=400)


@dataclass(frozen=True)
class Moment:
    """A time ahead, with the titles of the jobs and deadlines that fall on it."""

    at: datetime
    events: list[str]


def coming() -> list[Moment]:
    now = clock.now()
    ahead = sorted(each for each in {*_jobs(), *_deadlines()} if now < each[0] < now + AHEAD)
    return [
        Moment(at, [text for _, text in group])
        for at, group in groupby(ahead, lambda each: each[0])
    ]


def _jobs() -> Iterator[tuple[datetime, str]]:
    titles = {name: type.title for name, type in registry.jobs.items() if type.title}
    waiting = Job.objects.filter(done=False, name__in=titles)
    for at, name in waiting.values_list("due_at", "name"):
        yield at, titles[name]


def _deadlines() -> Iterator[tuple[datetime, str]]:
    for actor in seeding.actors().values():
        for each in agenda_of(actor).deadlines:
            is_timed = isinstance(each.due, datetime)
            yield each.at if is_timed else clock.at(each.due, MORNING_HOUR), each.text
