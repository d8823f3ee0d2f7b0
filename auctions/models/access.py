from django.db.models import Q

from auctions import REGULATION
from auctions.powers import BID, PROPOSE, WATCH
from portal.parties.actors import Actor
from portal.parties.powers import VIEW


def acts_for_itself(actor: Actor) -> bool:
    """Auctions know no agents: the sender is always the party."""
    return actor.organisation in actor.principals(PROPOSE, BID, WATCH, VIEW)


def own(actor: Actor, *parties: str) -> Q:
    """4.2: staff see every row, and a participant those in which it is one of `parties`."""
    if actor.is_staff:
        return ~Q(pk__in=[])
    found = Q(pk__in=[])
    for party in parties if actor.reads(REGULATION) and acts_for_itself(actor) else ():
        found |= Q(**{party: actor.sender.pk})
    return found
