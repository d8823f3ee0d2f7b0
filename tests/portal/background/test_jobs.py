from datetime import time, timedelta

import pytest

from portal.background import jobs
from portal.background.jobs import JobType
from portal.background.models import Job
from portal.sandbox import time_travel
from portal.wiring.registry import registry
from portal.workdays import clock
from tests.support.accounts import NOW

HOUR = timedelta(hours=1)


@pytest.fixture
def seen(db, monkeypatch):
    seen = []
    monkeypatch.setattr(registry, "jobs", dict(registry.jobs))
    declare(JobType("note", lambda key: seen.append((key, clock.now()))))
    return seen


def declare(job):
    registry.jobs[job.name] = job


def test_jobs_run_once_in_order_and_each_sees_its_own_time(seen):
    for key, hours in (("late", 2), ("early", 1), ("early", 5), ("not yet", 4)):
        jobs.schedule("note", key, NOW + hours * HOUR)
    time_travel.move_to(NOW + 3 * HOUR)
    assert seen == [("early", NOW + HOUR), ("late", NOW + 2 * HOUR)]
    assert clock.now() == NOW + 3 * HOUR


def test_a_daily_job_makes_up_for_the_days_it_missed(seen):
    declare(
        JobType.daily("morning", lambda day: seen.append((day.day, clock.now().hour)), time(11))
    )
    jobs.start_daily_jobs()
    clock.set_sandbox_time(NOW + 50 * HOUR)
    jobs.DUTY.finish()
    assert seen == [(2, 11), (3, 11), (4, 11)]


def test_a_failing_job_is_undone_parked_and_blocks_no_other(seen, staff, monkeypatch):
    monkeypatch.setattr(jobs, "RETRY_AFTER", timedelta(0))
    declare(JobType("broken", lambda key: jobs.schedule("note", "side effect", NOW) or 1 / 0))
    jobs.schedule("broken", "x", NOW - HOUR)
    jobs.schedule("note", "next", NOW)
    jobs.DUTY.finish()
    assert [key for key, _ in seen] == ["next"]
    assert "ZeroDivisionError" in staff.page("/staff/queue/")

    declare(JobType("broken", lambda key: None))
    staff.browser.post(f"/staff/queue/jobs/{jobs.parked().get().pk}/")
    jobs.DUTY.finish()
    assert Job.objects.get(name="broken").done
