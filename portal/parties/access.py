"""Lists and ends what lets a person in besides a password: sessions, tokens and a feed."""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from django.contrib.auth import HASH_SESSION_KEY, SESSION_KEY
from django.contrib.sessions.models import Session
from django.db import transaction
from django.dispatch import Signal
from django.http import HttpRequest

from portal.formats.problems import printable
from portal.parties.models import Person
from portal.web.guards import address_of
from portal.workdays import clock

_BEGUN = "begun"

# Sent with the `person`, so that other apps end what they gave out.
revoked = Signal()


class SignIn(NamedTuple):
    """When, from which address and in which browser a session began."""

    at: datetime | None
    address: str
    browser: str


def note_sign_in(request: HttpRequest, **_: object) -> None:
    browser = printable(request.headers.get("User-Agent", ""), 200)
    request.session[_BEGUN] = [clock.real_now().isoformat(), address_of(request), browser]


def sessions_of(person: Person) -> Iterator[SignIn]:
    """Yields the person's live sessions.

    A session lasts 12 hours, so there are few enough to read them all.
    """
    own = (str(person.pk), person.get_session_auth_hash())
    for session in Session.objects.filter(expire_date__gt=clock.real_now()).order_by("expire_date"):
        held = session.get_decoded()
        if person.is_active and (held.get(SESSION_KEY), held.get(HASH_SESSION_KEY)) == own:
            at, address, browser = held.get(_BEGUN, (None, "", ""))
            yield SignIn(at and datetime.fromisoformat(at), address, browser)


def end_sessions(person: Person) -> None:
    """Ends all the person's sessions, and their links for setting a new password."""
    person.signed_out_at = clock.real_now()
    person.save(update_fields=["signed_out_at"])


@transaction.atomic
def revoke_all(person: Person) -> None:
    """Ends the person's sessions, links and tokens, and whatever other apps gave out."""
    end_sessions(person)
    person.tokens.filter(revoked_at=None).update(revoked_at=clock.now())
    revoked.send(Person, person=person)
