"""Keyset paging, newest first: a deep page costs the same as the first."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Generic, TypeVar

from django.db.models import Model, Q, QuerySet
from django.http import HttpRequest

PAGE_SIZE = 50

Row = TypeVar("Row", bound=Model)


@dataclass(frozen=True)
class Page(Generic[Row]):
    """The rows of one page of a list."""

    rows: list[Row]
    # The `after` parameter of the next page.
    next: int | None
    is_first: bool

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def __bool__(self) -> bool:
        return bool(self.rows)


def page_of(
    request: HttpRequest,
    rows: QuerySet[Row],
    key: str = "id",
    *,
    newest_first: bool = True,
    by: str = "",
) -> Page[Row]:
    """Returns the page of rows that follows the request's `after` parameter.

    `key` must be a unique integer column. With `by`, the rows are ordered by that column first.
    """
    after = request.GET.get("after", "")
    is_first = not (after.isascii() and after.isdigit() and len(after) < 19)
    beyond, sign = ("lt", "-") if newest_first else ("gt", "")
    if not is_first:
        later = Q(**{f"{key}__{beyond}": int(after)})
        if by and (edge := rows.filter(**{key: int(after)}).values_list(by, flat=True).first()):
            later = Q(**{f"{by}__{beyond}e": edge}) & (later | ~Q(**{by: edge}))
        rows = rows.filter(later)
    found = list(rows.order_by(*(sign + each for each in (by, key) if each))[: PAGE_SIZE + 1])
    last = getattr(found[PAGE_SIZE - 1], key) if len(found) > PAGE_SIZE else None
    return Page(found[:PAGE_SIZE], last, is_first)
