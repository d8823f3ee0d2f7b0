"""Finds a customer's proposal, and gives its values and deadlines to forms and pages.

The documents that make, change and withdraw a proposal are executed in `handlers.proposals`.
"""

from datetime import date

from auctions.documents.proposals import CODE, CURRENCY, DATE, NAME, NUMBER, UNIT
from auctions.models import Proposal
from auctions.rules import deadlines
from portal.formats.values.formatting import moment
from portal.formats.values.spelling import show_date
from portal.workdays import clock
from portal.workdays.calendar import Calendar


def find(customer_id: int, number: str | None) -> Proposal | None:
    """Returns the customer's latest proposal with this number of its own."""
    return Proposal.objects.filter(customer=customer_id, number=number).order_by("id").last()


def values_of(proposal: Proposal) -> dict[str, object]:
    """Returns the proposal, with all its changes, as the values of a document."""
    return {
        **customer_values(proposal.customer.organisation.code, proposal.customer.organisation.name),
        **proposal.terms.stated,
        NUMBER.name: proposal.number,
        DATE.name: proposal.day,
    }


def customer_values(code: str, name: str) -> dict[str, object]:
    """Returns the values that are the same in all of a customer's proposals."""
    return {CODE.name: code, NAME.name: name, CURRENCY.name: "RUB", UNIT.name: "t"}


def _describe_deadline(day: date, notice: int, what: str) -> str:
    last = deadlines.deadline(day, notice, Calendar.load())
    when = f"можно до {moment(last)}" if clock.now() <= last else f"можно было до {moment(last)}"
    return f"Аукцион {show_date(day)}: {what} {when}."


def _late_changes(*, is_series: bool) -> str:
    price = "" if is_series else "стартовую цену, "
    return (
        f"отозвать предложение или изменить {price}объем и количество лотов, шаг цены, "
        "шаг и период улучшения"
    )


def deadlines_of_new(day: date, *, is_series: bool) -> list[str]:
    """Describes the deadlines of an auction that is yet to be proposed (3.1.1, 3.1.7-3.1.9)."""
    return [
        _describe_deadline(day, deadlines.EARLY, "объявить его и менять любые условия"),
        _describe_deadline(day, deadlines.LATE, _late_changes(is_series=is_series)),
    ]


def deadlines_of(proposal: Proposal) -> list[str]:
    """Describes until when the proposal can still be withdrawn or changed, a sentence each."""
    late = _late_changes(is_series=proposal.is_series)
    return [
        _describe_deadline(next_day(proposal, deadlines.LATE), deadlines.LATE, late),
        _describe_deadline(
            next_day(proposal, deadlines.EARLY), deadlines.EARLY, "изменить другие условия"
        ),
    ]


def next_day(proposal: Proposal, notice: int) -> date:
    """Returns the day of the proposal's auction to which a notice given now would apply."""
    return proposal.next_day(clock.now(), notice, Calendar.load())
