"""The base of the filters above the auctions' lists."""

from typing import Any

from portal.web.filters import FilterSet
from portal.web.search import Query


class MatchingFilter(FilterSet):
    """A filter whose search box calls the queryset's `matching`, as the portal's search does."""

    def search(self, rows: Any, name: str, text: str) -> Any:
        return rows.matching(Query(text))
