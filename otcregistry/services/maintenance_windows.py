"""Announces the registry's maintenance, and calls it off (3.8, 3.9)."""

from django.db import transaction

from otcregistry import REGULATION
from otcregistry.rules import service_hours
from otcregistry.rules.service_hours import Window
from portal.documents.models import Downtime
from portal.formats.problems import Refusal
from portal.formats.values.formatting import moment
from portal.formats.values.time_zone import MOSCOW
from portal.workdays import clock
from portal.workdays.calendar import Calendar


@transaction.atomic
def announce(window: Window) -> None:
    """Schedules maintenance with its public notice, unless it breaks the limits."""
    now, announced = clock.now(), Downtime.objects.filter(regulation=REGULATION)
    others = [
        Window(other.starts_at.astimezone(MOSCOW), other.ends_at.astimezone(MOSCOW))
        for other in announced
    ]
    if problem := service_hours.check_window(window, others, now, Calendar.load().shift):
        raise Refusal(problem)
    notice = (
        f"Технические работы с {moment(window.start)} до {moment(window.end)} "
        "по московскому времени. В это время сведения о внебиржевых договорах принимаются "
        "только по электронной почте и на носителе."
    )
    announced.create(
        regulation=REGULATION,
        starts_at=window.start,
        ends_at=window.end,
        announced_at=now,
        notice=notice,
    )


def call_off(downtime: Downtime) -> None:
    """Cancels maintenance, or ends it now. Time already used still counts toward the limits."""
    now = clock.now()
    if now <= downtime.starts_at:
        downtime.delete()
    elif now < downtime.ends_at:
        downtime.ends_at = now
        downtime.save()
