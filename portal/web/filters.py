"""Filters for list pages."""

from typing import Any

import django_filters
from django import forms
from django.db.models import QuerySet

from portal.web.forms import DateField


class DateFilter(django_filters.Filter):  # type: ignore[misc]
    field_class = DateField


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
