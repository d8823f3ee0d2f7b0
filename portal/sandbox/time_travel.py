"""Moves a sandbox's clock, and does the work that falls due on the way."""

from datetime import datetime

from portal.background import jobs, uptime
from portal.documents.processing import pipeline
from portal.formats.problems import Refusal, Rule
from portal.formats.values import formatting
from portal.mail import outbox
from portal.sandbox import seeding
from portal.workdays import clock

ONLY_FORWARD = Rule("sandbox.clock", "Часы идут только вперед: нужно время с {first} по {last}.")


def move_forward(target: datetime | None, *, running: bool = False) -> None:
    """Moves the clock to a time that someone asked for, and refuses one in the past.

    With no target, it only starts or stops the clock at the present time.
    """
    now, last = clock.now(), seeding.VALIDITY[1]
    if not now <= (target or now) <= last:
        raise Refusal(ONLY_FORWARD(first=formatting.moment(now), last=formatting.moment(last)))
    move_to(target or now, running=running)
    uptime.skip_to(clock.now())


def move_to(moment: datetime, *, running: bool = False) -> None:
    """Passes through every job's due time on the way, and returns when all work is done."""
    clock.set_sandbox_time(min(clock.now(), moment))
    pipeline.process_all()
    due = jobs.due(moment).values_list("due_at", flat=True)
    while due_at := due.first():
        if due_at > clock.now():
            clock.set_sandbox_time(due_at)
        jobs.run_next(due_at)
        pipeline.process_all()
    clock.set_sandbox_time(moment, running=running)
    outbox.DUTY.finish()
