"""What each incoming form does: its checks, what it may wait for, and its execution."""

from clearing.procedures import (
    clients,
    delivery,
    goods,
    letters,
    money,
    priority,
    registers,
    settlement,
    terms,
)
from clearing.procedures.base import PROCEDURES, Procedure

__all__ = [
    "PROCEDURES",
    "Procedure",
    "clients",
    "delivery",
    "goods",
    "letters",
    "money",
    "priority",
    "registers",
    "settlement",
    "terms",
]
