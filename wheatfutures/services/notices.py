"""Compares the sides' notices of Appendix 3, and tells when a signing may be retracted."""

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
    """Returns a result as the values of the fields of a notice's line."""
    fault = next((letter for letter, side in AT_FAULT.items() if side == result.fault), None)
    return {
        DELIVERED.name: result.delivered,
        PAYS_VAT.name: "Y" if result.pays_vat else "N",
        FAULT.name: fault,
    }


def differences(own: DeliveryResult, theirs: DeliveryResult) -> dict[str, str]:
    """Returns a sentence for the sender of `own` about each field that differs, by its name."""
    ours, others = as_values(own), as_values(theirs)
    return {
        field.name: f"«{field.label}»: у вас — {field.show(ours[field.name]) or 'не указано'}, "
        f"у контрагента — {field.show(others[field.name]) or 'не указано'}."
        for field in RESULT
        if ours[field.name] != others[field.name]
    }


def may_retract(sale: Sale, day: date, calendar: Calendar) -> bool:
    """Tells whether a signing may still be retracted on that day.

    The term runs from the sale's pairing, so postponing a delivery does not undo a contract.
    """
    paired_on = sale.timetable(calendar).counts_on(sale.paired_at)
    return day <= calendar.shift(paired_on, timetable.SIGN - 1)


def is_performed(sale: Sale, side: str) -> bool:
    """Tells whether the sale has gone too far for the side to retract its signing.

    It has if the side has paid or reported how the sale ended, or if the other side has reported
    wheat delivered.
    """
    theirs = sale.latest_notice(Notice.Type.RESULTS, OTHER[side])
    has_spoken = any(
        each.side == side and each.type != Notice.Type.SIGNING for each in sale.notices.all()
    )
    return bool(has_spoken or (side == BUYER and sale.paid_at) or (theirs and theirs.delivered))
