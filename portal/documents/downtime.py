"""Closing the channels during announced maintenance."""

from collections.abc import Collection, Iterable
from datetime import date, datetime

from portal.documents.models import Channel, Downtime
from portal.reference import cache
from portal.workdays import clock

_STILL_OPEN = (Channel.MAIL, Channel.MEDIA)


class Closed(Exception):
    """Says that nothing was received because of maintenance. Its message is the announcement."""

    def __init__(self, downtime: Downtime, moment: datetime) -> None:
        super().__init__(downtime.notice)
        self.seconds_left = int((downtime.ends_at - moment).total_seconds()) + 1


@cache.cached
def _ending_from(day: date) -> list[Downtime]:
    return list(Downtime.objects.filter(ends_at__gt=clock.at(day)))


def require_open(regulations: Collection[str], channel: Channel, moment: datetime) -> None:
    """Raises `Closed` if maintenance closes this channel for any of the regulations."""
    if channel in _STILL_OPEN:
        return
    for downtime in _ending_from(clock.day_of(moment)):
        if downtime.regulation in regulations and downtime.starts_at <= moment < downtime.ends_at:
            raise Closed(downtime, moment)


def announcements() -> Iterable[str]:
    coming = Downtime.objects.filter(ends_at__gt=clock.now()).order_by("starts_at")
    return coming.values_list("notice", flat=True)
