"""What staff do for the registry's channels: take files on media, and announce maintenance."""

from django.db import transaction

from otcregistry import REGULATION
from otcregistry.rules import service_hours
from otcregistry.rules.service_hours import Window
from portal.documents.intake import receiving
from portal.documents.intake.unpacking import File
from portal.documents.models import Channel, Downtime, Submission
from portal.formats.problems import Refusal
from portal.formats.values.formatting import moment
from portal.parties.actors import actor_for
from portal.parties.models import Mandate, Person
from portal.workdays import clock
from portal.workdays.calendar import Calendar


def is_open() -> bool:
    now = clock.now()
    return service_hours.desk_is_open(now, Calendar.load().is_working(now.date()))


def take_media(file: File, bearer: Mandate, by: Person, key: str) -> Submission:
    """`bearer` is the mandate of the representative who brought the file."""
    if not is_open():
        raise Refusal(service_hours.DESK_CLOSED())
    assert bearer.person is not None
    actor = actor_for(bearer.person, bearer.organisation, clock.today())
    entry = receiving.prepare(
        receiving.Arrival.of(file), actor, Channel.MEDIA, key=f"media:{key}", registered_by=by
    )
    return receiving.store(entry)


@transaction.atomic
def announce(window: Window) -> None:
    now, known = clock.now(), Downtime.objects.filter(regulation=REGULATION)
    others = [
        Window(each.starts_at.astimezone(clock.MOSCOW), each.ends_at.astimezone(clock.MOSCOW))
        for each in known
    ]
    if problem := service_hours.check_window(window, others, now, Calendar.load().shift):
        raise Refusal(problem)
    notice = (
        f"Технические работы с {moment(window.start)} до {moment(window.end)} "
        "по московскому времени. В это время сведения о внебиржевых договорах принимаются "
        "только по электронной почте и на носителе."
    )
    known.create(
        regulation=REGULATION,
        starts_at=window.start,
        ends_at=window.end,
        announced_at=now,
        notice=notice,
    )


def call_off(downtime: Downtime) -> None:
    """What has already been used stays on record, and counts toward the limits."""
    now = clock.now()
    if now <= downtime.starts_at:
        downtime.delete()
    elif now < downtime.ends_at:
        downtime.ends_at = now
        downtime.save()
