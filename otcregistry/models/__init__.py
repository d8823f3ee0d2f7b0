"""These are the tables of the register, and of what is disclosed from it."""

from otcregistry.models.disclosure import (
    Disclosure,
    FigureRevision,
    Handover,
    InformationRequest,
    MonthlyFigure,
)
from otcregistry.models.register import COLUMNS, STATES, Position, Record, RecordQuerySet

__all__ = [
    "COLUMNS",
    "STATES",
    "Disclosure",
    "FigureRevision",
    "Handover",
    "InformationRequest",
    "MonthlyFigure",
    "Position",
    "Record",
    "RecordQuerySet",
]
