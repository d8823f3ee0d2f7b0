"""Moving a sandbox's clock."""

from datetime import datetime

from portal.documents import pipeline
from portal.mail import outbox
from portal.workdays import clock, jobs


def move_to(moment: datetime, *, running: bool = False) -> None:
    """Passes through every job's due time on the way, and returns when all work is done."""
    clock.set_sandbox_time(min(clock.now(), moment))
    pipeline.drain()
    while job := jobs.due(moment).first():
        clock.set_sandbox_time(max(job.due_at, clock.now()))
        jobs.run_next(job.due_at)
        pipeline.drain()
    clock.set_sandbox_time(moment, running=running)
    outbox.DUTY.finish()
