"""Builds the reference of error codes from the rules themselves."""

from dataclasses import dataclass
from itertools import groupby
from string import Formatter

from portal.formats.problems import RULES
from portal.wiring.registry import registry

_COMMON = "Общие: файлы, подписи и значения полей"
# Where a code's first word is not the name of its part of the portal.
_PARTS = {
    "auction": "auctions",
    "bid": "auctions",
    "bank_file": "bank",
    "bulletin": "market",
    "swift": "clearing",
}


@dataclass(frozen=True)
class Entry:
    """One error code, with its message, its clause and its part of the portal."""

    code: str
    message: str
    clause: str
    part: str


def entries() -> list[Entry]:
    found = (
        Entry(code, _with_gaps(rule.message), rule.clause or "", _part(code))
        for code, rule in RULES.items()
    )
    return sorted(found, key=lambda each: (each.part != _COMMON, each.part, each.code))


def by_part() -> list[tuple[str, list[Entry]]]:
    return [(part, list(group)) for part, group in groupby(entries(), lambda each: each.part)]


def _part(code: str) -> str:
    word = code.partition(".")[0]
    role = registry.roles.get(_PARTS.get(word, word))
    return role.title if role else _COMMON


def _with_gaps(message: str) -> str:
    """Returns a rule's message with «‹…›» in place of each value."""
    parts = Formatter().parse(message)
    return "".join(text + ("" if name is None else "‹…›") for text, name, _, _ in parts)
