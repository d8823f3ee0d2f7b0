"""A sample of each document. The firm is the sandbox's buyer, and its sale is the first one."""

from datetime import date
from functools import partial

from portal.documents import samples
from portal.documents.intake.items import File
from portal.documents.samples import Sample, Texts
from portal.formats.declaring.declaration import Format
from portal.sandbox import sample_data
from portal.workdays.calendar import Calendar
from wheatfutures.documents import (
    accounts,
    awards,
    decisions,
    hours,
    listing,
    notices,
    readiness,
    trading_days,
)
from wheatfutures.rules.codes import Code

_SALE = "EXW000000001"
_CALENDAR = Calendar()


def _party(role: str, fact: str = "code") -> str:
    return str(sample_data.parties()["organisations"][role][fact])


def _contract(day: date) -> str:
    """The next one to end."""
    code = Code(4, "P", day.year, day.month)
    return str(code if day <= code.last_day(_CALENDAR) else code.later(1))


def _number(day: date, serial: int) -> str:
    return f"{day:%y%m%d}N{serial}"


def _listing(day: date) -> Texts:
    terms = {"settlement_price": 15000, "price_limit": 1500, "margin": 97500}
    return {"contract": _contract(day), "first_day": day, "first_time": "10:00", **terms}


def _day(day: date, price: int = 15040) -> Texts:
    sides = {"buyer": _party("buyer"), "seller": _party("seller")}
    trade = {"number": 1, "contract": _contract(day), **sides, "price": 15000, "quantity": 8}
    prices = [{"contract": _contract(day), "settlement_price": price}]
    return {"date": day, "trades": [trade], "prices": prices}


def _correction(day: date) -> Texts:
    return {**_day(day, 15004), "reason": "Опечатка в расчетной цене."}


def _decision(day: date) -> Texts:
    return {
        "contract": _contract(day),
        "type": decisions.ANOTHER,
        "effective": _CALENDAR.shift(day, 1),
        "text": "Вводится в действие новая редакция спецификации.",
    }


def _hours(day: date) -> Texts:
    since = _CALENDAR.shift(day, 2)
    hours = {"since": since, "until": since, "pairs": "11:00", "closes": "19:00"}
    return {**hours, "text": "Прием уведомлений продлен на час."}


def _award(day: date) -> Texts:
    sums = {"to_seller": 6_435_000, "from_seller": 195_000, "from_buyer": 0}
    return {"sale": _SALE, "case": f"№ 1 от {day:%d.%m.%Y}", **sums}


def _readiness(day: date) -> Texts:
    return {"number": _number(day, 1), "contract": _contract(day), "side": "buyer", "quantity": 8}


def _client(day: date) -> Texts:
    facts = {name: _party("agent", name) for name in ("name", "inn", "address")}
    return {"number": _number(day, 2), **facts}


def _withdrawal(day: date) -> Texts:
    return {"number": _number(day, 3), "amount": 100_000, "date": day}


def _retraction(day: date) -> Texts:
    firm = _party("buyer")
    rows = [{"section": firm, "sale": _SALE}]
    return {"date": day, "number": _number(day, 4), "firm": firm, notices.ROWS: rows}


def _notice(format: Format, serial: int, cells: list[str], day: date) -> File:
    firm = _party("buyer")
    lines = ([f"{day:%d/%m/%y}", _number(day, serial), firm, format.code], [firm, _SALE, *cells])
    text = "".join("\t".join(line) + "\r\n" for line in lines)
    return File(f"{format.aliases[0]}.txt", text.encode())


SAMPLES = [
    samples.as_xml(listing.LISTING, _listing),
    samples.as_xml(trading_days.DAY, _day),
    samples.as_xml(trading_days.CORRECTION, _correction),
    samples.as_xml(decisions.DECISION, _decision),
    samples.as_xml(hours.HOURS, _hours),
    samples.as_xml(awards.AWARD, _award),
    samples.as_xml(readiness.READINESS, _readiness),
    samples.as_xml(accounts.CLIENT, _client),
    samples.as_xml(accounts.WITHDRAWAL, _withdrawal),
    samples.as_xml(notices.RETRACTION, _retraction),
    Sample(notices.SIGNING, partial(_notice, notices.SIGNING, 5, [])),
    Sample(notices.RESULTS, partial(_notice, notices.RESULTS, 6, ["520", "Y"])),
    Sample(notices.AGREEMENT, partial(_notice, notices.AGREEMENT, 7, [])),
]
