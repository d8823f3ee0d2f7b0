from auctions.models.admission import Charge, Commodity, Measure, Participant
from auctions.models.contracts import Contract, Delivery, Petition
from auctions.models.journal import Bid, RefusedBid
from auctions.models.oversight import Explanation, Inquiry
from auctions.models.schedule import (
    Announcement,
    PriceDecision,
    Proposal,
    Revision,
    Schedule,
    Session,
)

__all__ = [
    "Announcement",
    "Bid",
    "Charge",
    "Commodity",
    "Contract",
    "Delivery",
    "Explanation",
    "Inquiry",
    "Measure",
    "Participant",
    "Petition",
    "PriceDecision",
    "Proposal",
    "RefusedBid",
    "Revision",
    "Schedule",
    "Session",
]
