"""Says who may open clearing's pages and see its menu entries."""

from clearing import REGULATION, powers
from portal.parties.actors import Actor
from portal.parties.powers import VIEW
from portal.web.access import allowed_if


def is_participant(actor: Actor) -> bool:
    return actor.holds(powers.OPERATE, VIEW)


def may_order(actor: Actor) -> bool:
    return actor.holds(powers.OPERATE, powers.CONTROL)


readers_only = allowed_if(
    lambda actor: actor.reads(REGULATION), "У вас нет полномочий на работу с клирингом."
)


def reads(actor: Actor) -> bool:
    return actor.reads(REGULATION)
