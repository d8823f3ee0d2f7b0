from typing import Any

from portal.web.filters import FilterSet
from portal.web.search import Query


class MatchingFilter(FilterSet):
    """Its search box finds what the portal's search finds: the book's `matching`."""

    def search(self, rows: Any, name: str, text: str) -> Any:
        return rows.matching(Query(text))
