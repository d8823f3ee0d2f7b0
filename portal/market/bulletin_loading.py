"""Loads a published bulletin as price history."""

from collections.abc import Sequence
from typing import Any

from django.db.models import Q

from portal.documents.kinds import Case, Handler
from portal.formats.declaring.fields import Values
from portal.market import bulletin_reading, day_reading, quotes
from portal.market.columns import (
    AMOUNT,
    BASIS,
    INSTRUMENT_CODE,
    INSTRUMENT_NAME,
    SECTION_CODE,
    UNIT,
)
from portal.market.figures import FIGURES
from portal.market.models import Instrument, Quote


def _lot(line: Values) -> int | None:
    """Reads the lot from an instrument's code, if the day's volume is a multiple of it.

    Most codes end in the lot and a letter for the delivery terms, as A592ACH060F does.
    """
    code = INSTRUMENT_CODE.of(line)
    digits = code[7:10] if len(code) == 11 else ""
    lot = int(digits) if digits.isdecimal() else 0
    volume = AMOUNT.get(line) or 0
    return lot if lot and volume % lot == 0 else None


class BulletinHandler(Handler):
    """Stores the quotes and the new instruments of a published bulletin (`market.bulletin`)."""

    def __init__(self, cases: Sequence[Case], *, dry: bool) -> None:
        self._checked: dict[Case, bulletin_reading.Bulletin] = {}
        self._accepted: list[Case] = []

    def check(self, case: Case) -> None:
        self._checked[case] = bulletin_reading.read(case.content, case.day)
        case.errors += day_reading.shortened(self._checked[case].errors)

    def apply(self, case: Case) -> None:
        self._accepted.append(case)

    def save(self) -> None:
        for case in self._accepted:
            case.document.result = _save(self._checked[case], case)


def _save(bulletin: bulletin_reading.Bulletin, case: Case) -> dict[str, Any]:
    assert bulletin.date is not None
    lines = {code: row.values for code, row in bulletin.lines.items()}
    new = (
        Instrument(
            code=code,
            section=SECTION_CODE.of(line),
            name=INSTRUMENT_NAME.of(line),
            basis=BASIS.get(line) or "",
            unit=UNIT.of(line),
            lot=_lot(line),
        )
        for code, line in lines.items()
    )
    Instrument.objects.bulk_create(new, ignore_conflicts=True)
    ids = dict(Instrument.objects.filter(code__in=lines).values_list("code", "id"))
    # What our own bids and trades gave for that day stays; a price that was only carried gives way.
    that_day = Quote.objects.filter(
        date=bulletin.date,
        instrument__section__in={SECTION_CODE.of(line) for line in lines.values()},
    )
    that_day.filter(Q(published=True) | Q(pr_best_offer=None, pr_best_ask=None)).delete()
    published = (
        Quote(
            instrument_id=ids[code],
            date=bulletin.date,
            published=True,
            **{name: line[name] for name in FIGURES},
        )
        for code, line in lines.items()
    )
    Quote.objects.bulk_create(published, ignore_conflicts=True)
    quotes.refresh_from(bulletin.date, case.document)
    return {"date": bulletin.date.isoformat(), "instruments": len(lines)}
