"""Filters for list pages."""

from datetime import date, datetime, time
from typing import Any

import django_filters
from django import forms
from django.db.models import QuerySet
from django.utils import timezone

from portal.web.forms import DateField


class DateFilter(django_filters.Filter):  # type: ignore[misc]
    field_class = DateField


class DayOfTimeFilter(DateFilter):
    """`gte` or `lte` a day, for a column of times. Unlike `__date`, it can use an index."""

    def filter(self, rows: QuerySet[Any], day: date | None) -> QuerySet[Any]:
        if day is None:
            return rows
        edge = datetime.combine(day, time.min if self.lookup_expr == "gte" else time.max)
        return rows.filter(**{f"{self.field_name}__{self.lookup_expr}": timezone.make_aware(edge)})


class SearchFilter(django_filters.CharFilter):  # type: ignore[misc]
    def __init__(self, label: str, method: str = "search") -> None:
        super().__init__(label=label, method=method, max_length=200, widget=forms.SearchInput)


class FilterSet(django_filters.FilterSet):  # type: ignore[misc]
    @property
    def rows(self) -> QuerySet[Any]:
        """No rows for a wrong filter: ignoring it would look like an answer."""
        rows: QuerySet[Any] = self.qs
        return rows.none() if self.errors else rows

    @property
    def narrowed(self) -> bool:
        return any(self.data.get(name) for name in self.filters)

    @property
    def dated_by(self) -> str:
        """The column of a date filter in use. In its order, an old period is found at once."""
        used = (each for name, each in self.filters.items() if self.data.get(name))
        return next((each.field_name for each in used if isinstance(each, DateFilter)), "")
