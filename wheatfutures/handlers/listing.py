"""Handles the decision that opens a contract for trading (2.7, 3.1)."""

from collections.abc import Sequence
from datetime import date, timedelta

from portal.documents.kinds import Case
from portal.formats.values.spelling import show_date
from wheatfutures.documents.fields import CONTRACT, CONTRACT_MARGIN, PRICE_LIMIT, SETTLEMENT_PRICE
from wheatfutures.documents.listing import BEYOND_TWELVE_MONTHS, FIRST_DAY, FIRST_TIME
from wheatfutures.handlers.base import FuturesHandler
from wheatfutures.models import Contract, Day
from wheatfutures.rules.codes import Code
from wheatfutures.rules.listing import DAY_OFF, LISTED, SAME, first_day_error


class ListingHandler(FuturesHandler):
    """Lists a contract by `futures.listing`. The same decision sent again changes nothing."""

    done = "Торги контрактом объявлены."

    def __init__(self, cases: Sequence[Case], *, dry: bool) -> None:
        super().__init__(cases, dry=dry)
        listed = Contract.objects.filter(code__in=[case.peek(CONTRACT.name) for case in cases])
        self._fingerprints = dict(listed.values_list("code", "listing__fingerprint"))

    def check(self, case: Case) -> None:
        code, first = CONTRACT.get(case.values), FIRST_DAY.get(case.values)
        if code is None:
            return
        if self._fingerprints.get(code) == case.document.fingerprint:
            case.warnings.append(SAME())
        elif code in self._fingerprints and not _may_be_replaced(code, case.day):
            case.errors.append(LISTED(CONTRACT.name))
        elif first:
            self._check_first_day(case, Code.parse(code), first)

    def _check_first_day(self, case: Case, code: Code, first: date) -> None:
        loaded = Day.objects.order_by("date").last()
        error = first_day_error(
            FIRST_DAY.name,
            code,
            first,
            may_open_early=bool(BEYOND_TWELVE_MONTHS.get(case.values)),
            today=case.day,
            last_loaded=loaded.date if loaded else None,
            calendar=self.calendar,
        )
        if error:
            case.errors.append(error)
        elif not self.calendar.is_working(first):
            starts_on = self.calendar.shift(first, 1)
            case.warnings.append(DAY_OFF(FIRST_DAY.name, day=show_date(starts_on)))

    def apply(self, case: Case) -> None:
        code = CONTRACT.of(case.values)
        if self._fingerprints.get(code) != case.document.fingerprint:
            super().apply(case)
        self._fingerprints[code] = case.document.fingerprint
        last = Code.parse(code).last_day(self.calendar)
        case.document.result = {"contract": code, "last_trading_day": last.isoformat()}

    def execute(self, case: Case) -> None:
        values, first = case.values, FIRST_DAY.of(case.values)
        if not self.calendar.is_working(first):
            first = self.calendar.shift(first, 1)
        terms = {
            "listing": case.document,
            "first_day": first,
            "first_time": FIRST_TIME.get(values),
            "price": SETTLEMENT_PRICE.of(values),
            "price_limit": PRICE_LIMIT.of(values),
            "margin": CONTRACT_MARGIN.of(values),
        }
        Contract.objects.update_or_create(terms, code=CONTRACT.of(values))


def _may_be_replaced(code: str, today: date) -> bool:
    """Tells whether the contract's first day is over a week past and was never loaded.

    Such a listing is a mistake, and would hold up the loading of every later day.
    """
    stale = Contract.objects.filter(code=code, first_day__lt=today - timedelta(7)).first()
    return stale is not None and not Day.objects.filter(date__gte=stale.first_day).exists()
