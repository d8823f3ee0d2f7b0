"""Clearing's tables. Balances are not here: they are in the portal's ledger."""

from clearing.models.contracts import Contract, Correction, Discrepancy, Event, Insolvency
from clearing.models.gas import GasTerms
from clearing.models.members import Client, ClientEvent, Member, Operator, Register
from clearing.models.money import Demand, Guarantee
from clearing.models.orders import Order
from clearing.models.timetable import StepTaken, Timetable

__all__ = [
    "Client",
    "ClientEvent",
    "Contract",
    "Correction",
    "Demand",
    "Discrepancy",
    "Event",
    "GasTerms",
    "Guarantee",
    "Insolvency",
    "Member",
    "Operator",
    "Order",
    "Register",
    "StepTaken",
    "Timetable",
]
