"""Reports that may be issued again: a corrected one is a new version, and the old one stays."""

from django.db.models import QuerySet

from portal.documents.models import Outgoing
from portal.workdays import clock


class Versions:
    """Numbers new reports after those that were issued earlier under the same file names."""

    def __init__(self, earlier: QuerySet[Outgoing]) -> None:
        self._last: dict[str, int] = {}
        # The reports in force, by file name and fingerprint.
        self._in_force: dict[tuple[str, str], list[int]] = {}
        columns = ("id", "filename", "version", "fingerprint", "superseded_at")
        for id, filename, version, fingerprint, superseded_at in earlier.values_list(*columns):
            self._last[filename] = max(version, self._last.get(filename, 0))
            if superseded_at is None:
                self._in_force.setdefault((filename, fingerprint), []).append(id)

    def keep_if_unchanged(self, filename: str, fingerprint: str) -> bool:
        """Says whether a report in force has this content, and if so leaves it in force."""
        return bool(self._in_force.pop((filename, fingerprint), None))

    def next_for(self, filename: str) -> int:
        return self._last.get(filename, 0) + 1

    def supersede_the_rest(self) -> None:
        """Marks each earlier report that was not kept as no longer in force."""
        if ids := [id for each in self._in_force.values() for id in each]:
            Outgoing.objects.filter(pk__in=ids).update(superseded_at=clock.now())
