"""The auctions' part of the audit."""

from collections.abc import Iterator

from auctions import REGULATION
from auctions.models import Session
from auctions.services import replay
from portal.audit import checks


def _chains() -> Iterator[checks.Chain]:
    for each in Session.objects.defer("stored_terms").order_by("id").iterator():
        yield checks.Chain(f"{REGULATION}/{each.pk}", each, each.bids.all())


def _results() -> Iterator[str]:
    for session in Session.objects.order_by("id").iterator():
        yield from (f"Mini-session {session.pk}: {each}" for each in replay.discrepancies(session))


checks.chain_sources.append(_chains)
checks.checks.append(_results)
