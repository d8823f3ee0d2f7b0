"""Who may open the futures' pages."""

from portal.parties.actors import Actor
from portal.web.access import allowed_if
from wheatfutures import REGULATION


def may_read(actor: Actor) -> bool:
    return actor.reads(REGULATION)


def is_firm(actor: Actor) -> bool:
    return actor.reads_own(REGULATION) and not actor.is_staff


readers_only = allowed_if(may_read, "У вас нет полномочий на работу с фьючерсами.")
firms_only = allowed_if(is_firm, "Эта страница — для расчетных фирм.")
