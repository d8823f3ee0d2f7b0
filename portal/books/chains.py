"""Extends and checks hash chains, in which each entry's digest covers the one before it."""

import hashlib
import json
from collections.abc import Collection, Iterable
from typing import Any, Protocol

from portal.books import bulk
from portal.books.models import ChainedEntry, ChainHead

# Heads are always locked in the same order, so that two writers cannot deadlock.
_LOCKED = "book = %s AND organisation_id = ANY(%s) ORDER BY organisation_id FOR UPDATE"


class Head(Protocol):
    """The end of a chain: a `ChainHead`, or any row that its writers lock anyway."""

    length: Any
    digest: Any


class Chains:
    """Some organisations' chains in one book, locked until the transaction ends."""

    def __init__(self, book: str, organisation_ids: Collection[int]) -> None:
        ids = sorted(organisation_ids)
        locked = bulk.select(ChainHead, _LOCKED, [book, ids])
        if len(locked) < len(ids):
            heads = (ChainHead(book=book, organisation_id=id) for id in ids)
            ChainHead.objects.bulk_create(heads, ignore_conflicts=True)
            locked = bulk.select(ChainHead, _LOCKED, [book, ids])
        self._heads = {head.organisation_id: head for head in locked}
        self._extended: set[ChainHead] = set()

    def append(self, organisation_id: int, entry: ChainedEntry) -> None:
        head = self._heads[organisation_id]
        extend(head, entry)
        self._extended.add(head)

    def save(self) -> None:
        bulk.update(list(self._extended), ["length", "digest"])


def extend(head: Head, entry: ChainedEntry) -> None:
    """Gives the entry the next number and digest. The caller locks the head, and saves both."""
    entry.chain_number = head.length = head.length + 1
    entry.digest = head.digest = _digest(bytes(head.digest), entry)


def first_break(head: Head, entries: Iterable[ChainedEntry]) -> int | None:
    """Returns the number of the first changed or removed entry, given the chain in order."""
    digest, length = b"", 0
    for length, entry in enumerate(entries, 1):
        digest = _digest(digest, entry)
        if entry.chain_number != length or bytes(entry.digest) != digest:
            return length
    return None if (length, digest) == (head.length, bytes(head.digest)) else length + 1


def _digest(previous: bytes, entry: ChainedEntry) -> bytes:
    facts = json.dumps([entry.chain_number, *entry.sealed_facts()], sort_keys=True)
    return hashlib.sha256(previous + facts.encode()).digest()
