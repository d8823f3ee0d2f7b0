"""The prices and limits of gas transport."""

from django.db import models

from clearing.documents.gas import DIRECTIONS
from clearing.models.base import OwnedQuerySet, money
from portal.books.triggers import append_only
from portal.parties.models import Organisation


class GasTerms(models.Model):
    """A participant's price and limits at one point of the gas network, for a period.

    A later row overrides an earlier one.
    """

    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    point = models.CharField(max_length=50)
    point_name = models.CharField(max_length=500)
    direction = models.CharField(max_length=5, choices=list(DIRECTIONS.labels.items()))
    balance_point = models.CharField(max_length=500)
    price = money()
    valid_from = models.DateField()
    valid_until = models.DateField()
    limit = models.DecimalField(max_digits=18, decimal_places=3, null=True)
    group = models.CharField(max_length=50, blank=True)
    group_limit = models.DecimalField(max_digits=18, decimal_places=3, null=True)
    # The operational day whose Г-05 announces it.
    day = models.DateField()

    objects = OwnedQuerySet["GasTerms"].as_manager()

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.point
