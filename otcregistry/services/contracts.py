"""Finds the positions of one contract (5.6)."""

import re
from datetime import date

from django.db.models import QuerySet
from django.db.models.lookups import Exact

from otcregistry import powers
from otcregistry.models import Record
from otcregistry.rules.lifecycle import State
from otcregistry.rules.names import number_key, party_key
from portal.parties.actors import Actor
from portal.web import search

_COMPARED = (
    "position", "parent", "contract_number", "contract_date", "purchaser_inn", "purchaser_name",
)  # fmt: skip


def changeable_by(actor: Actor, records: QuerySet[Record]) -> QuerySet[Record]:
    """Keeps the records whose positions this person may still correct or end."""
    principals = actor.principals(powers.REPORT)
    return records.filter(position__state=State.ACTIVE, contractor__in=principals)


def with_amendments(actor: Actor, record: Record) -> QuerySet[Record]:
    """Returns the latest visible record of each position of this record's contract.

    Another buyer's contract of the same number and date is not this one. An amendment counts even
    if it gives another date or buyer, but not if it names another contract.
    """
    latest = (
        Record.objects.visible_to(actor).latest_of_each().filter(contractor=record.contractor_id)
    )
    number, members = _parts(record.contract_number), {record.position_id: record}
    # A day may have a great many deals, so the database picks out the likely ones.
    same_number = latest.filter(
        Exact(search.Key("contract_number"), search.key(record.contract_number))
    )
    while True:
        days = {other.contract_date for other in members.values()}
        parents = {other.parent_id for other in members.values() if other.parent_id}
        dates_and_buyers = set(map(_date_and_buyer, members.values()))
        candidates = (
            same_number.filter(contract_date__in=days),
            latest.filter(parent__in=members),
            latest.filter(position__in=parents),
        )
        joining = {
            other.position_id: other
            for records in candidates
            for other in records.exclude(position__in=members).only(*_COMPARED)
            if _parts(other.contract_number) == number
            and (
                _date_and_buyer(other) in dates_and_buyers
                or other.parent_id in members
                or other.position_id in parents
            )
        }
        if not joining:
            return latest.filter(position__in=members)
        members |= joining


def _parts(number: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+", number_key(number))


def _date_and_buyer(record: Record) -> tuple[date, str]:
    return record.contract_date, party_key(record.purchaser_inn, record.purchaser_name)
