"""The auctions' tables, each with the rule of who may see its rows."""

from auctions.models.admission import Charge, Commodity, Measure, Participant
from auctions.models.bids import Bid, RefusedBid
from auctions.models.contracts import Contract, Delivery, Petition
from auctions.models.inquiries import Explanation, Inquiry
from auctions.models.proposals import PriceDecision, Proposal, Revision
from auctions.models.schedule import Announcement, Schedule
from auctions.models.sessions import Session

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
