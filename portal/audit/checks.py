"""Runs the audit over the hash chains and the checks that apps list in their manifests."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet

from portal.books.chains import Head, first_break
from portal.books.models import ChainedEntry, ChainHead
from portal.wiring.registry import registry

_CHUNK = 2000


@dataclass(frozen=True)
class Chain:
    """One hash chain to verify, with its stored end and its entries."""

    name: str
    head: Head
    entries: QuerySet[Any]


# What the signed daily digests say: by a chain's name, and then by its length, its digests.
SignedHeads = Mapping[str, Mapping[int, set[bytes]]]


ChainSource = Callable[[], Iterable[Chain]]
# A check derives something again from the books, and describes whatever differs.
AuditCheck = Callable[[], Iterable[str]]


def by_organisation(book: str, entries: QuerySet[Any], owner: str) -> Iterator[Chain]:
    """Yields a book's chain for each organisation.

    `owner` is the entries' field that names it. Entries whose head is gone get an empty head, and
    so show up as a break.
    """
    heads = {each.organisation_id: each for each in ChainHead.objects.filter(book=book)}
    for id in sorted({*heads, *entries.values_list(owner, flat=True).distinct()}):
        yield Chain(f"{book}/{id}", heads.get(id, ChainHead()), entries.filter(**{owner: id}))


def chains() -> Iterator[Chain]:
    return (chain for source in registry.audit_chains for chain in source())


def findings(signed_heads: SignedHeads) -> Iterator[str]:
    """Yields a sentence for each fault that the chains or the apps' checks show."""
    unseen = set(signed_heads)
    for chain in chains():
        unseen.discard(chain.name)
        yield from _walk(chain, signed_heads.get(chain.name, {}))
    yield from (f"Chain {name} was in a signed digest and is gone." for name in sorted(unseen))
    for check in registry.audit_checks:
        yield from check()


def _walk(chain: Chain, signed_digests: Mapping[int, set[bytes]]) -> Iterator[str]:
    rewritten = []

    def entries() -> Iterator[ChainedEntry]:
        for each in chain.entries.order_by("chain_number").iterator(_CHUNK):
            if signed_digests.get(each.chain_number, set()) - {bytes(each.digest)}:
                rewritten.append(each.chain_number)
            yield each

    if broken := first_break(chain.head, entries()):
        yield f"Chain {chain.name}: entry {broken} was changed or removed."
    if rewritten:
        yield f"Chain {chain.name} differs from a signed digest at entry {rewritten[0]}."
    if (longest := max(signed_digests, default=0)) > chain.head.length:
        yield f"Chain {chain.name} had {longest} entries in a signed digest, and has fewer now."
