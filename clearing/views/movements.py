"""Filters a register's entries, and gives them a page at a time or as a workbook."""

import re
from collections.abc import Sequence
from datetime import date
from io import BytesIO
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest

from clearing.models import StepTaken
from clearing.rules.timetable import Step
from clearing.services.schedule import Schedule
from portal.formats import limits
from portal.formats.values.time_zone import MOSCOW
from portal.formats.writing import streaming_xlsx
from portal.ledger import reading
from portal.ledger.models import Account, Entry
from portal.web.filters import DateFilter, FilterSet, SearchFilter
from portal.web.paging import PAGE_SIZE, Page, page_of
from portal.web.search import Query, key

_ID = re.compile("[0-9]{1,18}")
_HEADER = (
    "Операция", "Время", "Содержание", "Актив", "Договор",
    "Движение", "Блокировка", "Остаток", "Свободно",
)  # fmt: skip


def _last_entry_of(**days: date) -> int:
    """Returns the id of the ledger's last entry at the latest close among these days."""
    closes = StepTaken.objects.filter(step=Step.CLOSE, **days).order_by("-day")
    return closes.values_list("last_entry", flat=True).first() or 0


class EntryFilter(FilterSet):
    """Filters entries by operational days, as the reports do, so a period is a range of ids."""

    q = SearchFilter("Договор или товар")
    since = DateFilter(method="from_day", label="Операционные дни с")
    until = DateFilter(method="through_day", label="по")

    def __init__(self, *args: Any, accounts: Sequence[Account] = (), **options: Any) -> None:
        super().__init__(*args, **options)
        # Where a page is looked for. The filters narrow these as they narrow the rows.
        self._accounts, self._through = accounts, reading.last_entry_id()

    def search(self, rows: QuerySet[Entry], name: str, text: str) -> QuerySet[Entry]:
        self._accounts = [each for each in self._accounts if key(each.asset) in Query(text).keys]
        if self._accounts:
            return rows.filter(account__in=self._accounts)
        return rows.filter(reference=key(text)) if key(text) else rows.none()

    def from_day(self, rows: QuerySet[Entry], name: str, day: date) -> QuerySet[Entry]:
        if day > Schedule().next_step().day:
            return rows.none()
        return rows.filter(id__gt=_last_entry_of(day__lt=day))

    def through_day(self, rows: QuerySet[Entry], name: str, day: date) -> QuerySet[Entry]:
        if day < Schedule().next_step().day:
            self._through = _last_entry_of(day__lte=day)
        return rows.filter(id__lte=self._through)

    def page(self, request: HttpRequest) -> Page[Entry]:
        rows = self.rows
        if _ID.fullmatch(after := request.GET.get("after", "")):
            self._through = min(self._through, int(after) - 1)
        if self._accounts:
            latest = reading.latest_ids(self._accounts, self._through, PAGE_SIZE + 1)
            rows = rows.filter(id__in=latest)
        return page_of(request, rows)


def _cells(entry: Entry) -> list[tuple[int, Any]]:
    posting = entry.posting
    at = posting.at.astimezone(MOSCOW).replace(tzinfo=None)
    about = (posting.pk, at, posting.memo, entry.account.asset, entry.reference)
    return list(enumerate((*about, entry.amount, entry.held, entry.total, entry.free)))


def workbook(register: str, entries: QuerySet[Entry]) -> bytes:
    title = [[(0, f"Движение по регистру {register}")]]
    rows = map(_cells, entries.order_by("id")[: limits.SHEET_ROWS])
    streaming_xlsx.write(out := BytesIO(), "Движение", title, _HEADER, rows)
    return out.getvalue()
