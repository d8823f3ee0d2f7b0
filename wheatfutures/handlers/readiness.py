"""Handles a notice of readiness (6.1)."""

from portal.documents.kinds import Case
from portal.formats.problems import quoted
from portal.formats.values.formatting import moment
from portal.formats.values.spelling import show_date
from wheatfutures.documents.readiness import ELEVATOR, QUANTITY, SECTION, SIDE
from wheatfutures.handlers.base import FuturesHandler, contract_of, firm_of
from wheatfutures.models import Contract, Elevator, Firm, Readiness, Section
from wheatfutures.rules.codes import DELIVERY_UNIT
from wheatfutures.rules.readiness import (
    CANCELLED,
    MORE_THAN_HELD,
    NO_ELEVATOR,
    NO_SECTION,
    NOT_WHOLE,
    OUT_OF_TIME,
)
from wheatfutures.rules.settlement import SELLER
from wheatfutures.services.pairing import notices_in_force


class ReadinessHandler(FuturesHandler):
    """Records `futures.readiness`, which pairing uses after the last trading day."""

    done = "Уведомление о готовности учтено."

    def check(self, case: Case) -> None:
        firm, contract, quantity = firm_of(case), contract_of(case), QUANTITY.get(case.values)
        if quantity and quantity % DELIVERY_UNIT:
            case.errors.append(NOT_WHOLE(QUANTITY.name, found=quantity))
        if not (firm and contract):
            return
        self._check_time(case, contract)
        if contract.is_delivery_cancelled:
            case.errors.append(CANCELLED())
        _check_elevator(case, contract)
        section = _section_of(case, firm)
        if section is None or case.errors:
            return
        self._notice = Readiness(
            contract=contract,
            section=section,
            elevator_id=ELEVATOR.get(case.values),
            quantity=QUANTITY.of(case.values),
        )
        _warn_if_more_than_held(case, self._notice)

    def _check_time(self, case: Case, contract: Contract) -> None:
        times, received = contract.timetable(self.calendar), case.document.received_at
        is_early = times.counts_on(received) < times.ready_from
        if is_early or received > times.ready_until or contract.state == Contract.State.PAIRED:
            case.errors.append(
                OUT_OF_TIME(first=show_date(times.ready_from), until=moment(times.ready_until))
            )

    def execute(self, case: Case) -> None:
        self._notice.document = case.document
        self._notice.save()


def _check_elevator(case: Case, contract: Contract) -> None:
    if not (elevator_id := ELEVATOR.get(case.values)):
        return
    allowed = Elevator.objects.filter(region=contract.parts.region)
    # A quantity of 0 takes a notice back, even from an elevator that has lost its accreditation.
    if QUANTITY.get(case.values):
        allowed = allowed.filter(is_accredited=True)
    if not allowed.filter(pk=elevator_id).exists():
        case.errors.append(NO_ELEVATOR(ELEVATOR.name, region=contract.region))


def _section_of(case: Case, firm: Firm) -> Section | None:
    """Returns the section that the notice names, or the firm's own if it names none."""
    code = SECTION.get(case.values)
    sections = firm.sections.filter(code=code) if code else firm.sections.filter(client_name="")
    if (section := sections.first()) is None:
        case.errors.append(NO_SECTION(SECTION.name, found=quoted(code or "")))
    return section


def _warn_if_more_than_held(case: Case, notice: Readiness) -> None:
    """Compares the position with this notice and, for a seller, those for its other elevators."""
    position = notice.contract.positions.filter(section=notice.section).first()
    bought = position.quantity if position else 0
    held = max(0, -bought if SIDE.of(case.values) == SELLER else bought)
    total = notice.quantity
    if notice.elevator_id:
        sent = notice.contract.readiness.filter(section=notice.section, elevator__isnull=False)
        elsewhere = sent.exclude(elevator=notice.elevator_id).order_by("id")
        total += sum(each.quantity for each in notices_in_force(elsewhere))
    if notice.quantity and total > held:
        case.warnings.append(MORE_THAN_HELD(QUANTITY.name, held=held))
