"""Publishing the public figures."""

from datetime import date

from django.db.models import F

from otcregistry.models import MonthlyFigure, Record
from otcregistry.rules import aggregates
from portal.workdays import jobs

_DEAL = (
    "position", "parent", "state", "product_type", "price_date", "price", "amount",
    "contractor", "purchaser_inn", "purchaser_name",
)  # fmt: skip


@jobs.daily("otc.publish_figures", hour=0)
def publish(day: date) -> None:
    """Finished months only: the daily growth of a running month would show single deals."""
    current = Record.objects.filter(number=F("position__last_number")).values_list(*_DEAL)
    figures = aggregates.figures(map(aggregates.Deal._make, current.iterator()))
    MonthlyFigure.objects.all().delete()
    MonthlyFigure.objects.bulk_create(
        MonthlyFigure(**each._asdict()) for each in figures if each.month < day.replace(day=1)
    )
