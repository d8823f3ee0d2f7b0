"""The audit of the ledger and of the two journals."""

from collections.abc import Iterator

from django.db.models import Count, F, Q, Sum

from portal.audit import checks
from portal.crypto import cms
from portal.crypto.libcrypto import CryptoError
from portal.documents.models import Document, Outgoing, Status, Submission
from portal.documents.processing import pipeline
from portal.ledger.models import ZERO, Account, Entry, Posting, Reservation

_DER = b"\x30"


def ledger_chains() -> Iterator[checks.Chain]:
    for book in Account.objects.values_list("book", flat=True).distinct().order_by("book"):
        entries = Entry.objects.filter(account__book=book).select_related("posting", "account")
        yield from checks.by_organisation(f"ledger:{book}", entries, "account__organisation")


def balances() -> Iterator[str]:
    """Reports each balance, posting and reservation that does not follow from the entries."""
    derived = Account.objects.annotate(
        moved=Sum("entries__amount", default=ZERO), held=Sum("entries__held", default=ZERO)
    )
    for each in derived.exclude(total=F("moved"), blocked=F("held")):
        yield f"Account {each.book}/{each}: {each.total} is stored, {each.moved} is derived."
    sums = Entry.objects.values("posting", "account__asset").annotate(sum=Sum("amount"))
    for row in sums.exclude(sum=0):
        yield f"Posting {row['posting']} does not balance."
    for id in (
        Posting.objects.annotate(n=Count("entries"))
        .exclude(legs=F("n"))
        .values_list("id", flat=True)
    ):
        yield f"Posting {id} has lost or gained a leg."
    held = Entry.objects.exclude(held=0).values_list("account", "reference", "reservation")
    stored = Reservation.objects.exclude(amount=0).values_list(
        "account", "reference", "name", "amount"
    )
    from_entries = set(held.annotate(sum=Sum("held")).exclude(sum=0))
    for account, reference, name, _ in sorted(from_entries ^ set(stored)):
        yield (
            f"Reservation {name} for {reference} on account {account} does not follow "
            "from its entries."
        )


def outcomes() -> Iterator[str]:
    """Reports documents whose outcome is missing or inconsistent, and files that lost some.

    A document that is still in the queue is not reported, unless it is parked.
    """
    documents, decided = Document.objects.all(), ~Q(status=Status.QUEUED)
    for what, wrong in {
        "crashed its handler and has no outcome": pipeline.parked(),
        "has an outcome but no time of decision": documents.filter(decided, decided_at=None),
        "was refused for no reason": documents.filter(status=Status.REFUSED, errors=[]),
        "is a repeat with another outcome than its first": documents.filter(
            repeat_of__isnull=False
        ).exclude(status=F("repeat_of__status")),
        "is queued, but has moved money": documents.filter(~decided, postings__isnull=False),
    }.items():
        yield from (
            f"Document {id} {what}." for id in wrong.values_list("id", flat=True).distinct()
        )
    counted = Submission.objects.values("id", "size").annotate(n=Count("documents"))
    for row in counted.exclude(size=F("n")):
        yield f"Submission {row['id']} had {row['size']} documents and has {row['n']}."


def signatures() -> Iterator[str]:
    """Reports each issued document that no longer matches its CMS signature."""
    for id, *stored in Outgoing.objects.values_list("id", "content", "signature").iterator(200):
        content, signature = map(bytes, stored)
        try:
            if signature:
                cms.Message(signature).verify(content)
            elif content.startswith(_DER):
                cms.Message(content).verify()
        except CryptoError:
            yield f"Issued document {id} does not match its signature."
