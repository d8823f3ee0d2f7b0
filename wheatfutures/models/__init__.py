"""The tables of the futures."""

from wheatfutures.models.contracts import Contract, Decision, Elevator
from wheatfutures.models.defaults import Default
from wheatfutures.models.deliveries import Notice, Sale
from wheatfutures.models.hours import DeliveryCalendar, HoursChange
from wheatfutures.models.positions import Day, Firm, Margin, Position, Section, Trade
from wheatfutures.models.readiness import Readiness

__all__ = [
    "Contract",
    "Day",
    "Decision",
    "Default",
    "DeliveryCalendar",
    "Elevator",
    "Firm",
    "HoursChange",
    "Margin",
    "Notice",
    "Position",
    "Readiness",
    "Sale",
    "Section",
    "Trade",
]
