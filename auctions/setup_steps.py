"""What this app adds to the checklist for setting up an installation."""

from auctions.models import Commodity, Participant
from portal.web.checklist import SetupStep

_PART = "Аукционы"

STEPS = (
    SetupStep(
        40,
        _PART,
        "Допустите товар",
        "Аукционы проводятся только по допущенным товарам.",
        "auction-commodity",
        lambda: Commodity.objects.exists(),
    ),
    SetupStep(
        41,
        _PART,
        "Допустите заказчика и участников",
        "Их представителям нужны доверенности на аукционы.",
        "auction-participants",
        lambda: all(
            Participant.objects.filter(**{role: True}).exists()
            for role in ("is_customer", "is_bidder")
        ),
    ),
)
