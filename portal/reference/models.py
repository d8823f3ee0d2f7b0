import pgtrigger
from django.db import models


class Stamp(models.Model):
    """One row, which takes a new random value in every transaction that changes reference data."""

    value = models.UUIDField()

    def __str__(self) -> str:
        return str(self.value)


def invalidates_cache(*columns: str) -> pgtrigger.Trigger:
    """The trigger of a table that cached functions read: all of it, or only these columns."""
    update = pgtrigger.UpdateOf(*columns) if columns else pgtrigger.Update  # type: ignore[no-untyped-call]
    return pgtrigger.Trigger(
        name="restamp",
        level=pgtrigger.Statement,
        when=pgtrigger.After,
        operation=pgtrigger.Insert | pgtrigger.Delete | update,
        func="INSERT INTO reference_stamp (id, value) VALUES (1, gen_random_uuid()) "
        "ON CONFLICT (id) DO UPDATE SET value = excluded.value; RETURN NULL;",
    )
