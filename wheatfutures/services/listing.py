"""Opening a contract for trading (2.7, 3.1)."""

from collections.abc import Sequence
from datetime import date, timedelta

from portal.documents.kinds import Case
from portal.formats.problems import Rule
from portal.formats.values.spelling import show_date
from portal.workdays.calendar import Calendar
from wheatfutures.models import Contract, Day
from wheatfutures.rules.codes import MONTHS_OPEN, Code
from wheatfutures.services.handlers import FuturesHandler

LISTED = Rule("futures.listing.twice", "Торги этим контрактом уже объявлены на других условиях.")
SAME = Rule("futures.listing.same", "Такое решение уже принято: ничего не изменилось.")
AFTER_LAST = Rule(
    "futures.listing.late", "Последний день торгов этим контрактом — {day}.", "п. 2.7"
)
TOO_EARLY = Rule(
    "futures.listing.early",
    "Этот месяц войдет в ближайшие двенадцать только {day}. Открыть его раньше можно, отметив это "
    "в решении.",
    "п. 2.7",
)
DAY_LOADED = Rule("futures.listing.past", "Итоги торгов уже загружены по {day}. Нужна дата позже.")
DAY_OFF = Rule("futures.listing.day_off", "Это нерабочий день: торги начнутся {day}.")


class Listings(FuturesHandler):
    done = "Торги контрактом объявлены."

    def __init__(self, cases: Sequence[Case], *, dry: bool) -> None:
        super().__init__(cases, dry=dry)
        listed = Contract.objects.filter(code__in=[case.peek("contract") for case in cases])
        self._fingerprints = dict(listed.values_list("code", "listing__fingerprint"))

    def check(self, case: Case) -> None:
        text, first = case.values.get("contract"), case.values.get("first_day")
        if self._fingerprints.get(text or "") == case.document.fingerprint:
            case.warnings.append(SAME())
        elif text in self._fingerprints and not _may_be_replaced(text, case.day):
            case.errors.append(LISTED("contract"))
        elif text and first:
            self._check_first_day(case, Code.parse(text), first)

    def _check_first_day(self, case: Case, code: Code, first: date) -> None:
        last, opens = code.last_day(self.calendar), code.opens_on(self.calendar)
        loaded = Day.objects.order_by("date").last()
        is_excused = case.values.get("beyond_twelve_months") and first >= min(opens, case.day)
        if first > last:
            case.errors.append(AFTER_LAST("first_day", day=show_date(last)))
        elif first <= self.calendar.shift(opens, -1) and not is_excused:
            case.errors.append(TOO_EARLY("first_day", day=show_date(opens)))
        elif loaded and first <= loaded.date:
            case.errors.append(DAY_LOADED("first_day", day=show_date(loaded.date)))
        elif not self.calendar.is_working(first):
            case.warnings.append(DAY_OFF("first_day", day=show_date(self.calendar.shift(first, 1))))

    def apply(self, case: Case) -> None:
        code = case.values["contract"]
        if self._fingerprints.get(code) != case.document.fingerprint:
            super().apply(case)
        self._fingerprints[code] = case.document.fingerprint
        last = Code.parse(code).last_day(self.calendar)
        case.document.result = {"contract": code, "last_trading_day": last.isoformat()}

    def execute(self, case: Case) -> None:
        values, first = case.values, case.values["first_day"]
        terms = {
            "listing": case.document,
            "first_day": first
            if self.calendar.is_working(first)
            else self.calendar.shift(first, 1),
            "first_time": values["first_time"],
            "price": values["settlement_price"],
            "price_limit": values["price_limit"],
            "margin": values["margin"],
        }
        Contract.objects.update_or_create(terms, code=values["contract"])


def _may_be_replaced(code: str, today: date) -> bool:
    """A first day long past that was never loaded is a slip, and would hold up every later day."""
    found = Contract.objects.filter(code=code, first_day__lt=today - timedelta(7)).first()
    return found is not None and not Day.objects.filter(date__gte=found.first_day).exists()


def months_to_list(today: date, calendar: Calendar) -> list[tuple[Code, date]]:
    """2.7: each month that ends within a week, or has just ended, makes room for a new one."""
    listed = set(Contract.objects.values_list("code", flat=True))
    successors = (Code.parse(each).later(MONTHS_OPEN) for each in sorted(listed))
    due = ((each, each.opens_on(calendar)) for each in successors if str(each) not in listed)
    return [(code, day) for code, day in due if abs((day - today).days) <= 7]


def next_day(contracts: Sequence[Contract], loaded: date | None, calendar: Calendar) -> date | None:
    """The first trading day that is not loaded. `contracts` are those still traded."""
    firsts = (
        max(each.first_day, (loaded and calendar.shift(loaded, 1)) or date.min)
        for each in contracts
    )
    working = (each if calendar.is_working(each) else calendar.shift(each, 1) for each in firsts)
    return min(working, default=None)


def next_day_to_load(calendar: Calendar) -> date | None:
    loaded, going = (
        Day.objects.order_by("date").last(),
        Contract.objects.filter(state=Contract.State.TRADED),
    )
    return next_day(list(going), loaded.date if loaded else None, calendar)
