"""Says who may open the auctions' pages and see them in the menu."""

from auctions import REGULATION
from auctions.powers import PROPOSE
from portal.parties.actors import Actor
from portal.web.access import allowed_if


def reads(actor: Actor) -> bool:
    return actor.reads(REGULATION)


def is_participant(actor: Actor) -> bool:
    return actor.reads_own(REGULATION) and not actor.is_staff


def sees_proposals(actor: Actor) -> bool:
    return actor.is_staff or actor.holds(PROPOSE)


readers_only = allowed_if(reads, "У вас нет полномочий на работу с аукционами.")
