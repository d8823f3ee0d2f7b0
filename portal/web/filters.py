"""Filters for list pages."""

from datetime import date, datetime, time
from typing import Any

import django_filters
from django import forms
from django.db.models import QuerySet
from django.utils import timezone

from portal.web.forms import DateField


class DateFilter(django_filters.Filter):  # type: ignore[misc]
    """Filters by a date, typed in any of the ways that `DateField` understands."""

    field_class = DateField


class DayOfTimeFilter(DateFilter):
    """Filters a column of times by a first day (`gte`) or a last day (`lte`).

    Unlike `__date`, it can use an index.
    """

    def filter(self, rows: QuerySet[Any], day: date | None) -> QuerySet[Any]:
        if day is None:
            return rows
        edge = datetime.combine(day, time.min if self.lookup_expr == "gte" else time.max)
        return rows.filter(**{f"{self.field_name}__{self.lookup_expr}": timezone.make_aware(edge)})


class SearchFilter(django_filters.CharFilter):  # type: ignore[misc]
    """A search box, whose text goes to the filter set's `search` method."""

    def __init__(self, label: str, method: str = "search") -> None:
        super().__init__(label=label, method=method, max_length=200, widget=forms.SearchInput)


class FilterSet(django_filters.FilterSet):  # type: ignore[misc]
    """The base of the filters of list pages."""

    @property
    def rows(self) -> QuerySet[Any]:
        """Returns the matching rows, or none if a filter is invalid.

        Ignoring the invalid filter would give a list that looks like an answer to it.
        """
        rows: QuerySet[Any] = self.qs
        return rows.none() if self.errors else rows

    @property
    def narrowed(self) -> bool:
        """Checks whether any filter is in use."""
        return any(self.data.get(name) for name in self.filters)

    @property
    def dated_by(self) -> str:
        """Returns the column of a date filter that is in use, or "".

        Ordering by that column lets PostgreSQL find an old period at once.
        """
        used = (each for name, each in self.filters.items() if self.data.get(name))
        return next((each.field_name for each in used if isinstance(each, DateFilter)), "")
