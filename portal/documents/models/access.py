"""The access rule that both journals share."""

from collections import defaultdict
from functools import reduce
from operator import or_

from django.db.models import Q

from portal.documents import kinds
from portal.parties.actors import Actor
from portal.wiring.registry import registry


def reach(actor: Actor, sender: str) -> Q:
    """Most people reach the same parties under every regulation, which is then said once."""
    regulations = defaultdict(list)
    for regulation in kinds.regulations():
        regulations[actor.reach(regulation, "principal", sender)].append(regulation)
    parts = (Q(regulation__in=names) & parties for parties, names in regulations.items())
    return reduce(or_, parts)


def of_staff(actor: Actor) -> Q:
    """The regulations of its roles. A file that could not be read belongs to none."""
    if actor.person.staff_roles is None:
        return ~Q(pk__in=[])
    known = {*kinds.regulations(), *(each.regulation for each in registry.kinds.values())}
    return Q(regulation__in=["", *filter(actor.staffs, known)])
