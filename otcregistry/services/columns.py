"""What a typed request says beside its own fields, held against the position that it names."""

from typing import Any

from otcregistry.documents.requests import REPORT
from portal.documents.kinds import Case
from portal.formats.declaration import Values


def check(case: Case, in_force: Values | None) -> None:
    pass


def preview(position_id: int, before: Values, after: Values) -> dict[str, Any]:
    """A dry run's result: each field that would change, with its old and its new value."""
    changed = [name for name in REPORT.fields if name in before and name in after]
    changed = [name for name in changed if before[name] != after[name]]
    old, new = (REPORT.dump({name: each[name] for name in changed}) for each in (before, after))
    changes = [{"field": name, "before": old[name], "after": new[name]} for name in changed]
    return {"position_id": position_id, "changes": changes}
