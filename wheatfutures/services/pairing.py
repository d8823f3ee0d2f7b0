"""Notices of readiness (6.1), and the sale contracts that follow from them (6.2, 6.3)."""

from collections.abc import Iterable
from decimal import Decimal

from portal.documents.kinds import Case
from portal.formats.problems import Rule, quoted
from portal.formats.values.formatting import moment
from portal.formats.values.spelling import show_date
from portal.workdays import clock
from portal.workdays.calendar import Calendar
from wheatfutures import tariffs
from wheatfutures.models import Contract, Day, Default, Elevator, Position, Readiness, Sale
from wheatfutures.reports import issuing
from wheatfutures.rules import pairing
from wheatfutures.rules.codes import DELIVERY_UNIT
from wheatfutures.rules.settlement import SELLER
from wheatfutures.services import messages, till
from wheatfutures.services.handlers import FuturesHandler, contract_of, firm_of

OUT_OF_TIME = Rule(
    "futures.readiness.time",
    "Уведомления о готовности принимаются с {first} до {until}.",
    "Приложение 2",
)
CANCELLED = Rule(
    "futures.readiness.cancelled", "Биржа прекратила обязательства по поставке.", "п. 8.1.3"
)
NOT_WHOLE = Rule(
    "futures.readiness.lot",
    "Указано {found}, а поставляют партиями по 8 контрактов (520 т).",
    "п. 2.9",
)
NO_ELEVATOR = Rule(
    "futures.readiness.elevator",
    "Элеватора с таким номером нет среди аккредитованных в регионе контракта ({region}).",
    "п. 2.10",
)
NO_SECTION = Rule("futures.readiness.section", "У вашей фирмы нет раздела {found}.")
MORE_THAN_HELD = Rule(
    "futures.readiness.position",
    "В уведомлениях больше контрактов, чем в позиции по последним итогам ({held}). "
    "В поставку войдет "
    "не больше позиции, начиная с последнего уведомления.",
)


class Readinesses(FuturesHandler):
    done = "Уведомление о готовности учтено."

    def check(self, case: Case) -> None:
        values, firm, contract = case.values, firm_of(case), contract_of(case)
        if values.get("quantity", 0) % DELIVERY_UNIT:
            case.errors.append(NOT_WHOLE("quantity", found=values["quantity"]))
        if not (firm and contract):
            return
        times, received = contract.timetable(self.calendar), case.document.received_at
        is_early = times.counts_on(received) < times.ready_from
        if is_early or received > times.ready_until or contract.state == Contract.State.PAIRED:
            case.errors.append(
                OUT_OF_TIME(first=show_date(times.ready_from), until=moment(times.ready_until))
            )
        if contract.is_delivery_cancelled:
            case.errors.append(CANCELLED())
        in_region = Elevator.objects.filter(region=contract.parts.region)
        # A notice can be taken back from an elevator that has since lost its accreditation.
        allowed = in_region.filter(is_accredited=True) if values.get("quantity") else in_region
        if values.get("elevator") and not allowed.filter(pk=values["elevator"]).exists():
            case.errors.append(NO_ELEVATOR("elevator", region=contract.region))
        code = values.get("section")
        section = firm.sections.filter(**{"code": code} if code else {"client_name": ""}).first()
        if section is None:
            case.errors.append(NO_SECTION("section", found=quoted(code or "")))
        if section is None or case.errors:
            return
        position = contract.positions.filter(section=section).first()
        held = max(
            0, (position.quantity if position else 0) * (-1 if values["side"] == SELLER else 1)
        )
        others = contract.readiness.filter(section=section, elevator__isnull=False).exclude(
            elevator=values["elevator"]
        )
        elsewhere = sum(each.quantity for each in standing_notices(others.order_by("id")))
        if values["quantity"] and values["quantity"] + elsewhere * bool(values["elevator"]) > held:
            case.warnings.append(MORE_THAN_HELD("quantity", held=held))
        self._notice = Readiness(
            contract=contract,
            section=section,
            elevator_id=values["elevator"],
            quantity=values["quantity"],
        )

    def execute(self, case: Case) -> None:
        self._notice.document = case.document
        self._notice.save()


def standing_notices(sent: Iterable[Readiness]) -> list[Readiness]:
    """`sent` are in the order of their times, and so are these."""
    latest: dict[tuple[int, int, int | None], Readiness] = {}
    for each in sent:
        latest.pop(key := (each.contract_id, each.section_id, each.elevator_id), None)
        latest[key] = each
    return [each for each in latest.values() if each.quantity]


def expire_due(calendar: Calendar) -> None:
    """The calendar may have made a day that is already loaded a contract's last one."""
    if loaded := Day.objects.order_by("date").last():
        for contract in Contract.objects.filter(state=Contract.State.TRADED):
            if (last := contract.timetable(calendar).last_day) <= loaded.date:
                contract.state, contract.fixed_last_day = Contract.State.EXPIRED, last
                contract.save()


def pair_due(calendar: Calendar) -> None:
    expire_due(calendar)
    for contract in Contract.objects.filter(state=Contract.State.EXPIRED).order_by("id"):
        if clock.now() > contract.timetable(calendar).ready_until:
            with till.opened(f"pairing/{contract}") as opened:
                _pair(opened, contract)


def _pair(opened: till.Till, contract: Contract) -> None:
    held = list(contract.positions.select_related("section__firm__organisation").order_by("id"))
    sections = {each.section.code: each.section for each in held}
    firms = list(dict.fromkeys(each.firm for each in sections.values()))
    opened.touched |= {each.pk for each in firms}
    # Where the last day was loaded late, the firms still get all their days.
    today = contract.timetable(opened.calendar).counts_on(clock.now())
    contract.state, contract.fixed_pairing_day = Contract.State.PAIRED, today
    contract.save()
    Position.objects.filter(contract=contract).delete()
    if contract.is_delivery_cancelled:
        for firm in firms:
            messages.tell(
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
        pairing.Ready(each.section.code, each.quantity, each.elevator_id)
        for each in standing_notices(sent)
    ]
    pairs, leftovers = pairing.pair({each.section.code: each.quantity for each in held}, notices)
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
        issuing.obligations(firm, contract, contract.timetable(opened.calendar), sales, defaults)
