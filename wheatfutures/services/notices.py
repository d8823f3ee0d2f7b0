"""Taking in the notices of Appendix 3. They move money only at the evening's settlement."""

from datetime import date

from portal.workdays.calendar import Calendar
from wheatfutures.documents.notices import (
    AT_FAULT,
    DELIVERED,
    FAULT,
    PAYS_VAT,
    RESULT,
)
from wheatfutures.models import Notice, Sale
from wheatfutures.rules import timetable
from wheatfutures.rules.settlement import BUYER, OTHER, DeliveryResult


def as_values(result: DeliveryResult) -> dict[str, object]:
    fault = next((letter for letter, side in AT_FAULT.items() if side == result.fault), None)
    return {
        DELIVERED.name: result.delivered,
        PAYS_VAT.name: "Y" if result.pays_vat else "N",
        FAULT.name: fault,
    }


def differences(own: DeliveryResult, theirs: DeliveryResult) -> dict[str, str]:
    """For each field that differs, a sentence for the sender of `own`."""
    ours, other = as_values(own), as_values(theirs)
    return {
        each.name: f"«{each.label}»: у вас — {each.show(ours[each.name]) or 'не указано'}, "
        f"у контрагента — {each.show(other[each.name]) or 'не указано'}."
        for each in RESULT
        if ours[each.name] != other[each.name]
    }


def may_retract(sale: Sale, day: date, calendar: Calendar) -> bool:
    """Only in the first days of signing: putting delivery off does not undo a contract."""
    paired_on = sale.timetable(calendar).counts_on(sale.paired_at)
    return day <= calendar.shift(paired_on, timetable.SIGN - 1)


def is_performed(sale: Sale, side: str) -> bool:
    """The side has paid or said how the sale ended, or the other says that wheat was delivered."""
    theirs = sale.latest_notice(Notice.Type.RESULTS, OTHER[side])
    has_spoken = any(
        each.side == side and each.type != Notice.Type.SIGNING for each in sale.notices.all()
    )
    return bool(has_spoken or (side == BUYER and sale.paid_at) or (theirs and theirs.delivered))
