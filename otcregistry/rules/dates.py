"""Warns of dates that are more likely mistyped than true."""

from datetime import date
from functools import lru_cache

from portal.formats.declaring.fields import Values
from portal.formats.problems import Problem, Rule
from portal.formats.values.spelling import show_date

_CLAUSE = "приложение № 01"
IN_THE_FUTURE = Rule(
    "otc.date.future", "Дата {found} еще не наступила: сегодня {today}. Проверьте ее.", _CLAUSE
)
TOO_OLD = Rule("otc.date.old", "Дате {found} больше {years} лет. Проверьте год.", _CLAUSE)
TOO_DISTANT = Rule(
    "otc.date.distant", "До срока поставки {found} больше {years} лет. Проверьте год.", _CLAUSE
)
BEFORE_CONTRACT = Rule(
    "otc.date.before_contract",
    "Дата {found} на {days} дн. раньше даты договора, {contract}. Проверьте обе даты.",
    _CLAUSE,
)

_YEAR = 365.25
# In the east of the country it may already be tomorrow.
_DAYS_AHEAD = 1
_SUPPLY_YEARS_AHEAD = 15
# This says how many years old each date may be, and by how many days it may precede the contract.
# The contract's own date comes first.
_LIMITS = {
    "ContractDate": (30, 0),
    "AppendixDate": (30, 0),
    "ExtraDocumentDate": (30, 90),
    "PriceDate": (5, 90),
    "TransportPriceDate": (5, 90),
    "SupplyDate": (5, 90),
}


def check(values: Values, today: date) -> tuple[Problem, ...]:
    return _check(today, *map(values.get, _LIMITS))


# The rows of a file repeat their dates.
@lru_cache(maxsize=1024)
def _check(today: date, *days: date | None) -> tuple[Problem, ...]:
    contract = days[0]
    if contract and (contract - today).days > _DAYS_AHEAD:
        # It is itself in doubt, so the other dates are not compared with it.
        contract = None
    named = zip(_LIMITS, days, strict=True)
    return tuple(
        filter(None, (_check_date(name, day, contract, today) for name, day in named if day))
    )


def _check_date(name: str, day: date, contract: date | None, today: date) -> Problem | None:
    years, days_before = _LIMITS[name]
    ahead, found = (day - today).days, show_date(day)
    if name == "SupplyDate":
        if ahead > _SUPPLY_YEARS_AHEAD * _YEAR:
            return TOO_DISTANT(name, found=found, years=_SUPPLY_YEARS_AHEAD)
    elif ahead > _DAYS_AHEAD:
        return IN_THE_FUTURE(name, found=found, today=show_date(today))
    if -ahead > years * _YEAR:
        return TOO_OLD(name, found=found, years=years)
    if contract and (days := (contract - day).days) > days_before:
        return BEFORE_CONTRACT(name, found=found, days=days, contract=show_date(contract))
    return None
