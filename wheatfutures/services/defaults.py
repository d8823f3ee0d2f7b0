"""Closes the positions that were not paired, with or without a penalty."""

from decimal import Decimal

from portal.formats.problems import Refusal
from portal.formats.values.formatting import money
from portal.parties.models import Person
from portal.workdays import clock
from wheatfutures.models import Default
from wheatfutures.rules.defaults import DECIDED, NOT_YET, PAST_MARGIN
from wheatfutures.rules.settlement import CENTRE, ZERO
from wheatfutures.services import funds, messages, unit_of_work
from wheatfutures.services.pending_facts import PendingFacts
from wheatfutures.services.unit_of_work import FuturesUnitOfWork


def decide_default(default_id: int, penalty: Decimal, reason: str, by: Person) -> None:
    """Carries out the staff's decision on a default. A negative penalty is paid to the firm."""
    with unit_of_work.begin(unit_of_work.repeatable_cause(f"default/{default_id}")) as work:
        default = Default.objects.get(pk=default_id)
        if default.decided_at:
            raise Refusal(DECIDED())
        if texts := PendingFacts(work.calendar).unprocessed_documents(default.section.firm_id):
            raise Refusal(NOT_YET(what=" ".join(texts)))
        if abs(penalty) > default.margin:
            raise Refusal(PAST_MARGIN(margin=money(default.margin)))
        default.by = by
        close_default(work, default, reason, penalty)


def close_default(
    work: FuturesUnitOfWork, default: Default, reason: str, penalty: Decimal = ZERO
) -> None:
    """Frees a default's margin, takes or pays its penalty, and tells the firm."""
    firm, reference = default.section.firm, funds.default_hold(default).reference
    work.release(reference, "Освобождено обеспечение по неисполненной позиции")
    move = work.charge if penalty > 0 else work.credit
    move(firm.pk, work.house(CENTRE), abs(penalty), f"Неустойка по {default.contract}", reference)
    default.decided_at, default.penalty, default.reason = clock.now(), penalty, reason
    default.save()
    paid = (
        f"{'Взыскана' if penalty > 0 else 'Вам выплачена'} неустойка {money(abs(penalty))} ₽. "
        if penalty
        else ""
    )
    messages.notify_firm(firm, str(default), f"{paid}Обеспечение освобождено. {reason}")
