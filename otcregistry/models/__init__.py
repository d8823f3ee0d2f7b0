from otcregistry.models.disclosure import Disclosure, InformationRequest, MonthlyFigure
from otcregistry.models.register import COLUMNS, STATES, Position, Record, RecordQuerySet

__all__ = [
    "COLUMNS",
    "STATES",
    "Disclosure",
    "InformationRequest",
    "MonthlyFigure",
    "Position",
    "Record",
    "RecordQuerySet",
]
