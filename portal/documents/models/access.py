"""The access rule that both journals share."""

from collections import defaultdict
from functools import reduce
from operator import or_

from django.db.models import Q

from portal.documents import kinds
from portal.parties.actors import Actor
from portal.wiring.registry import registry


def of_participant(actor: Actor, sender: str) -> Q:
    """Returns the filter for the entries that a participant's mandates let it see.

    `sender` names the column of the party that sent or received an entry. Most people see the same
    parties under every regulation, and then the filter names those parties only once.
    """
    regulations = defaultdict(list)
    for regulation in kinds.regulations():
        regulations[actor.reach(regulation, "principal", sender)].append(regulation)
    parts = (Q(regulation__in=names) & parties for parties, names in regulations.items())
    return reduce(or_, parts)


def of_staff(actor: Actor) -> Q:
    """Returns the filter for the regulations of a member of staff's roles.

    A file that could not be read belongs to no regulation, and all staff see it.
    """
    if actor.person.staff_roles is None:
        return ~Q(pk__in=[])
    known = {*kinds.regulations(), *(each.regulation for each in registry.kinds.values())}
    return Q(regulation__in=["", *filter(actor.staffs, known)])
