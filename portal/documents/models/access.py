"""The access rule that both journals share."""

from django.db.models import Q

from portal.documents import kinds
from portal.parties.actors import Actor


def reach(actor: Actor, sender: str) -> Q:
    reach = Q(pk__in=[])
    for regulation in kinds.regulations():
        reach |= Q(regulation=regulation) & actor.reach(regulation, "principal", sender)
    return reach


def of_staff(actor: Actor) -> Q:
    """The regulations of its roles. A file that could not be read belongs to none."""
    if actor.person.staff_roles is None:
        return ~Q(pk__in=[])
    known = {*kinds.regulations(), *(each.regulation for each in kinds.INCOMING.values())}
    return Q(regulation__in=["", *filter(actor.staffs, known)])
