"""A contract's positions (5.6)."""

from functools import reduce
from operator import or_

from django.db.models import Q, QuerySet

from otcregistry import powers
from otcregistry.models import Record
from otcregistry.rules.lifecycle import State
from portal.formats.spelling import stems
from portal.parties.actors import Actor


def open_to(actor: Actor, records: QuerySet[Record]) -> QuerySet[Record]:
    """Those whose positions this person may still correct or end."""
    principals = actor.principals(powers.REPORT)
    return records.filter(position__state=State.ACTIVE, contractor__in=principals)


def with_amendments(actor: Actor, record: Record) -> QuerySet[Record]:
    """The latest visible record of each position of this record's contract.

    An amendment counts even if it spells the contract's number otherwise or gives it another
    date. One that names another contract does not.
    """
    own = Record.objects.visible_to(actor).latest_of_each().filter(contractor=record.contractor_id)
    dated = {(record.contract_number, record.contract_date)}
    while True:
        same = own.filter(
            reduce(or_, (Q(contract_number=number, contract_date=day) for number, day in dated))
        )
        children = own.filter(parent__in=same.values("position"))
        parents = own.filter(position__in=same.values("parent"))
        linked = {
            (number, day)
            for each in (children, parents)
            for number, day in each.values_list("contract_number", "contract_date")
            if stems(number) == stems(record.contract_number)
        }
        if linked <= dated:
            return same
        dated |= linked
