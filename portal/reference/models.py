"""The stamp that the cache is keyed by, and the trigger that renews it."""

import pgtrigger
from django.db import models


class Stamp(models.Model):
    """One row, which takes a new random value in every transaction that changes reference data."""

    value = models.UUIDField()

    def __str__(self) -> str:
        return str(self.value)


def invalidates_cache(*columns: str) -> pgtrigger.Trigger:
    """Returns the trigger for a table that cached functions read.

    If `columns` are given, an update invalidates the cache only if it sets one of them.
    """
    update = pgtrigger.UpdateOf(*columns) if columns else pgtrigger.Update  # type: ignore[no-untyped-call]
    return pgtrigger.Trigger(
        name="restamp",
        level=pgtrigger.Statement,
        when=pgtrigger.After,
        operation=pgtrigger.Insert | pgtrigger.Delete | update,
        func="INSERT INTO reference_stamp (id, value) VALUES (1, gen_random_uuid()) "
        "ON CONFLICT (id) DO UPDATE SET value = excluded.value; RETURN NULL;",
    )
