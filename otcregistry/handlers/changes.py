"""Compares a position's values before and after a request."""

from typing import Any

from otcregistry.documents.requests import REPORT
from otcregistry.rules import sheet_rows
from portal.formats.declaring.fields import Values


def position_values(values: Values) -> dict[str, Any]:
    """Returns the values without the request's own number, date and position ID.

    An earlier request of the same run leaves those among a position's values.
    """
    return {name: value for name, value in values.items() if name not in sheet_rows.REQUEST_FIELDS}


def changed_fields(before: Values, after: Values) -> list[str]:
    """Returns the names of the fields that `after` changes. One that it lacks is unchanged."""
    return [
        name for name, value in position_values(before).items() if after.get(name, value) != value
    ]


def preview(position_id: int, before: Values, after: Values) -> dict[str, Any]:
    """Returns a dry run's result: each field that would change, with its old and its new value."""
    changed = changed_fields(before, after)
    old, new = (REPORT.dump({name: values[name] for name in changed}) for values in (before, after))
    changes = [{"field": name, "before": old[name], "after": new[name]} for name in changed]
    return {"position_id": position_id, "changes": changes}
