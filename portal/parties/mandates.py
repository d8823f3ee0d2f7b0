"""Gives and revokes mandates."""

from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q

from portal.formats.values.spelling import show_date
from portal.parties.models import Mandate


@transaction.atomic
def give(mandate: Mandate) -> Mandate:
    """Saves a mandate, or raises `ValidationError` with each field that breaks a rule."""
    errors = {}
    if mandate.valid_from > mandate.valid_until:
        errors["valid_until"] = ValidationError("Срок кончается раньше, чем начинается.", "dates")
    if mandate.agent == mandate.organisation:
        errors["agent"] = ValidationError("Организация не выдает доверенность самой себе.", "self")
    mandate.principal = mandate.organisation
    if mandate.parent_id:
        parent = Mandate.objects.select_for_update().get(pk=mandate.parent_id)
        errors |= _delegation_errors(mandate, parent)
        mandate.principal, mandate.revoked_from = parent.principal, parent.revoked_from
    if errors:
        raise ValidationError(errors)
    mandate.save()
    return mandate


def _delegation_errors(mandate: Mandate, parent: Mandate) -> dict[str, ValidationError]:
    """Returns the ways in which a sub-delegation exceeds its parent (OTC registry rules, 3.10)."""
    errors = {}
    if mandate.organisation != (parent.agent or parent.organisation):
        errors["parent"] = ValidationError("Эта доверенность выдана не этой организации.", "holder")
    elif not parent.may_delegate:
        errors["parent"] = ValidationError("Она выдана без права передоверия.", "not_delegable")
    elif parent.revoked_from and parent.revoked_from <= mandate.valid_from:
        errors["parent"] = ValidationError("Эта доверенность отозвана.", "revoked")
    if mandate.valid_from < parent.valid_from:
        text = f"Первоначальная доверенность действует только с {show_date(parent.valid_from)}."
        errors["valid_from"] = ValidationError(text, "before_parent")
    if mandate.valid_until > parent.valid_until:
        text = f"Первоначальная доверенность действует только по {show_date(parent.valid_until)}."
        errors["valid_until"] = ValidationError(text, "outlives_parent")
    if not set(mandate.powers) <= set(parent.powers):
        text = "Нельзя передоверить полномочие, которого нет в первоначальной доверенности."
        errors["powers"] = ValidationError(text, "exceeds_parent")
    return errors


@transaction.atomic
def revoke(mandate: Mandate, first_day_without: date) -> None:
    """Ends a mandate and all that was delegated from it."""
    generation = [mandate.pk]
    while generation:
        later = Q(revoked_from=None) | Q(revoked_from__gt=first_day_without)
        Mandate.objects.filter(later, pk__in=generation).update(revoked_from=first_day_without)
        children = Mandate.objects.filter(parent__in=generation)
        generation = list(children.values_list("pk", flat=True))
