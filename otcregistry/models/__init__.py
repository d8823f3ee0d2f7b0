from otcregistry.models.disclosure import Disclosure, Handover, InformationRequest, MonthlyFigure
from otcregistry.models.register import COLUMNS, STATES, Position, Record, RecordQuerySet

__all__ = [
    "COLUMNS",
    "STATES",
    "Disclosure",
    "Handover",
    "InformationRequest",
    "MonthlyFigure",
    "Position",
    "Record",
    "RecordQuerySet",
]
