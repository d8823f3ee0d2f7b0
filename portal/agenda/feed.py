"""Serves a person's deadlines as an iCalendar feed.

A calendar program cannot sign in, so the feed's address holds a secret.
"""

import secrets
from datetime import UTC, datetime, timedelta

from django.conf import settings
from django.urls import reverse
from icalendar import Calendar, Event

from portal.agenda.gathering import Deadline, deadlines_of
from portal.agenda.models import Preferences
from portal.formats.problems import printable
from portal.parties import exchange
from portal.parties.models import Person
from portal.parties.tokens import digest_of
from portal.workdays import clock

REFRESH = timedelta(hours=1)


def new_address(preferences: Preferences) -> str:
    """Returns a new secret address for the feed. The earlier address stops working."""
    secret = secrets.token_urlsafe(32)
    preferences.feed_digest = digest_of(secret)
    preferences.save(update_fields=["feed_digest"])
    return settings.PUBLIC_URL + reverse("calendar-feed", args=[secret])


def switch_off(person: Person, **_: object) -> None:
    Preferences.objects.filter(person=person).update(feed_digest="")


def owner_of(secret: str) -> Person | None:
    return Person.objects.filter(preferences__feed_digest=digest_of(secret), is_active=True).first()


def write(person: Person) -> bytes:
    calendar = Calendar()
    calendar.add("prodid", "-//exchange-cabinet//RU")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", f"Сроки: {exchange.name()}")
    calendar.add("refresh-interval", REFRESH, {"VALUE": "DURATION"})
    for deadline in deadlines_of(person):
        calendar.add_component(_event(deadline))
    return bytes(calendar.to_ical())


def _event(deadline: Deadline) -> Event:
    event, due, url = Event(), deadline.due, settings.PUBLIC_URL + deadline.url
    event.add("uid", digest_of(f"{deadline.organisation} {url} {deadline.text} {deadline.at}"))
    event.add("dtstamp", clock.real_now())
    event.add("dtstart", due.astimezone(UTC) if isinstance(due, datetime) else due)
    prefix = "[Учебный стенд] " if settings.SANDBOX else ""
    event.add("summary", prefix + printable(deadline.text))
    event.add("description", printable(f"{deadline.organisation or ''}\n{url}".strip()))
    event.add("url", url)
    event.add("transp", "TRANSPARENT")
    return event
