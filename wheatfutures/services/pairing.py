"""Turns an expired contract's positions into sale contracts and defaults (6.2, 6.3)."""

from collections.abc import Iterable
from decimal import Decimal

from portal.workdays import clock
from portal.workdays.calendar import Calendar
from wheatfutures import tariffs
from wheatfutures.models import Contract, Day, Default, Elevator, Position, Readiness, Sale
from wheatfutures.reports import delivery_reports
from wheatfutures.rules import pairing
from wheatfutures.services import messages, unit_of_work


def notices_in_force(sent: Iterable[Readiness]) -> list[Readiness]:
    """Returns the notices of readiness that no later one has replaced or taken back.

    Both `sent` and the result are in the order of their times.
    """
    latest: dict[tuple[int, int, int | None], Readiness] = {}
    for notice in sent:
        key = (notice.contract_id, notice.section_id, notice.elevator_id)
        # Removing the earlier notice puts its replacement at the end.
        latest.pop(key, None)
        latest[key] = notice
    return [notice for notice in latest.values() if notice.quantity]


def expire_due(calendar: Calendar) -> None:
    """Ends the trading of each contract whose last day is already loaded.

    A change of the calendar may have made a loaded day a contract's last one.
    """
    if loaded := Day.objects.order_by("date").last():
        for contract in Contract.objects.filter(state=Contract.State.TRADED):
            if (last := contract.timetable(calendar).last_day) <= loaded.date:
                contract.state, contract.fixed_last_day = Contract.State.EXPIRED, last
                contract.save()


def pair_due(calendar: Calendar) -> None:
    """Pairs each expired contract whose time for notices of readiness is over."""
    expire_due(calendar)
    for contract in Contract.objects.filter(state=Contract.State.EXPIRED).order_by("id"):
        if clock.now() > contract.timetable(calendar).ready_until:
            with unit_of_work.begin(f"pairing/{contract}") as work:
                _pair(work, contract)


def _pair(work: unit_of_work.FuturesUnitOfWork, contract: Contract) -> None:
    positions = list(
        contract.positions.select_related("section__firm__organisation").order_by("id")
    )
    sections = {each.section.code: each.section for each in positions}
    firms = list(dict.fromkeys(each.firm for each in sections.values()))
    work.touched_firms |= {each.pk for each in firms}
    # Where the last day was loaded late, the firms still get all their days.
    today = contract.timetable(work.calendar).counts_on(clock.now())
    contract.state, contract.fixed_pairing_day = Contract.State.PAIRED, today
    contract.save()
    Position.objects.filter(contract=contract).delete()
    if contract.is_delivery_cancelled:
        for firm in firms:
            messages.notify_firm(
                firm,
                f"Позиции по {contract} закрыты",
                "Поставки не будет, обеспечение освобождено.",
            )
        return
    sent = (
        contract.readiness.exclude(elevator__is_accredited=False)
        .select_related("section")
        .order_by("document__received_at", "document")
    )
    notices = [
        pairing.ReadinessNotice(each.section.code, each.quantity, each.elevator_id)
        for each in notices_in_force(sent)
    ]
    pairs, leftovers = pairing.pair(
        {each.section.code: each.quantity for each in positions}, notices
    )
    elevators = Elevator.objects.in_bulk([each.elevator for each in pairs])
    sales = [
        Sale.objects.create(
            contract=contract,
            seller=sections[each.seller],
            buyer=sections[each.buyer],
            elevator=elevators[each.elevator],
            quantity=each.contracts,
            price=max(Decimal(1), contract.price + elevators[each.elevator].premium),
            vat_percent=tariffs.VAT.on(today),
            margin=contract.margin * each.contracts,
            paired_at=clock.now(),
        )
        for each in pairs
    ]
    defaults = [
        Default.objects.create(
            contract=contract,
            section=sections[each.section],
            quantity=each.contracts,
            cause=each.cause,
            margin=contract.margin * abs(each.contracts),
        )
        for each in leftovers
    ]
    for firm in firms:
        delivery_reports.issue_obligations(
            firm, contract, contract.timetable(work.calendar), sales, defaults
        )
