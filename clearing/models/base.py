"""The column types and the access rule that clearing's tables share."""

from decimal import Decimal
from typing import Any, ClassVar, Self, TypeVar

from django.db import models

from clearing import REGULATION, powers
from portal.parties.actors import Actor
from portal.parties.models import Organisation
from portal.parties.powers import VIEW

Row = TypeVar("Row", bound=models.Model)


def money(**options: Any) -> "models.DecimalField[Decimal, Decimal]":
    return models.DecimalField(max_digits=24, decimal_places=2, **options)


def quantity(**options: Any) -> "models.DecimalField[Decimal, Decimal]":
    return models.DecimalField(max_digits=18, decimal_places=3, **options)


def readable_by(actor: Actor) -> list[Organisation]:
    """Returns the organisations whose registers and contracts the actor may see.

    Whoever may give orders for an organisation also sees them.
    """
    return actor.principals(powers.OPERATE, powers.CONTROL, VIEW) if actor.reads(REGULATION) else []


class OwnedQuerySet(models.QuerySet[Row]):
    """Rows that belong to one organisation. Its own people and clearing's staff may see them."""

    owner: ClassVar[str] = "organisation"

    def visible_to(self, actor: Actor) -> Self:
        if actor.staffs(REGULATION):
            return self
        return self.filter(**{f"{self.owner}__in": readable_by(actor)})
