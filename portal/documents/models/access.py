"""The access rule that both journals share."""

from django.db.models import Q

from portal.documents import kinds
from portal.parties.actors import Actor


def reach(actor: Actor, sender: str) -> Q:
    reach = Q(pk__in=[])
    for regulation in kinds.regulations():
        reach |= Q(regulation=regulation) & actor.reach(regulation, "principal", sender)
    return reach
