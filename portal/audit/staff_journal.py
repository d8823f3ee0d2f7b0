"""The journal of every change that staff make.

A trigger notes each changed row in the change's own transaction. When the request or command ends,
its rows become one entry of a hash chain. Should the process die first, a duty does that.
"""

import json
import logging
import uuid
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from datetime import datetime, timedelta

from django.db import DatabaseError, InterfaceError, transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase

from portal.audit import checks
from portal.audit.models import RowChange, StaffAction
from portal.background.duties import Duty
from portal.books.chains import Chains
from portal.books.models import ChainHead
from portal.database.attribution import attributed
from portal.parties import exchange
from portal.parties.models import Person
from portal.workdays import clock

log = logging.getLogger(__name__)

BOOK = "staff"
_ABANDONED_AFTER = timedelta(minutes=1)

# The id of the member of staff, if it is known, and the route or the command.
Author = tuple[int | None, str]


@contextmanager
def recording(author: Callable[[], Author | None]) -> Iterator[None]:
    """Records all that is written inside the block as one entry of the journal.

    `author` is called before each write until it returns someone. Earlier writes are not recorded.
    """
    action = ""

    def describe() -> str:
        nonlocal action
        if not action and (found := author()):
            action = json.dumps([*found, clock.now().isoformat(), uuid.uuid4().hex])
        return action

    try:
        with attributed(describe):
            yield
    finally:
        try:
            if action:
                seal(action)
        except (DatabaseError, InterfaceError) as error:
            log.warning("A change by staff will enter the chain later: %r", error)


def command(name: str, person: Person | None = None) -> AbstractContextManager[None]:
    """Records what a management command writes inside the block."""
    return recording(lambda: (person.pk if person else None, f"cabinet {name}"))


class JournalMiddleware:
    """Records in the journal what each request by a member of staff changes."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        with recording(lambda: _author_of(request)):
            return self.get_response(request)


def _author_of(request: HttpRequest) -> Author | None:
    """Returns the member of staff whom the view has let in, with the route.

    It uses only what the request already holds, so other people's requests cost no query.
    """
    known = vars(request)
    person = known["reader"].person if known.get("reader") else known.get("_cached_user")
    person = known.get("author", person)
    if not (person and person.is_staff and request.resolver_match):
        return None
    # The route is recorded and not the path, which may hold a one-time link.
    return person.pk, f"/{request.resolver_match.route}"


@transaction.atomic
def seal(action: str) -> None:
    """Turns the rows that were noted for one action into the next entry of the chain."""
    if not (rows := RowChange.objects.filter(action=action)).exists():
        return
    owner = exchange.organisation().pk
    chains = Chains(BOOK, [owner])
    if noted := list(rows.order_by("id")):
        rows.filter(pk__in=[each.pk for each in noted]).delete()
        changes = [
            {"model": each.model, "before": each.before, "after": each.after} for each in noted
        ]
        person, source, at, _ = json.loads(action)
        entry = StaffAction(
            person_id=person, source=source, at=datetime.fromisoformat(at), changes=changes
        )
        chains.append(owner, entry)
        entry.save()
        chains.save()


def _abandoned() -> QuerySet[RowChange]:
    return RowChange.objects.filter(noted_at__lt=clock.real_now() - _ABANDONED_AFTER)


def _seal_abandoned() -> bool:
    if action := _abandoned().order_by("id").values_list("action", flat=True).first():
        seal(action)
    return bool(action)


def chain() -> Iterator[checks.Chain]:
    head = ChainHead.objects.filter(book=BOOK).first()
    yield checks.Chain(BOOK, head or ChainHead(), StaffAction.objects.all())


DUTY = Duty(
    "staff journal", _seal_abandoned, interval_seconds=10, pending=lambda: _abandoned().exists()
)
