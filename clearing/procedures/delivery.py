"""From the notice that confirms a delivery to the report that ends it."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from clearing import powers
from clearing.documents import contracts
from clearing.documents.contracts import BUYER, NO, READINESS, SELLER
from clearing.models import Contract, Order
from clearing.procedures.base import (
    CONTROLLER,
    ContractProcedure,
    filed_on,
    place,
    replaced,
    standing_like,
    undecided,
)
from clearing.rules import figures, waybills
from clearing.rules.goods_course import OPEN_TO_LATE_REPORTS
from clearing.rules.machine import Fact, Trigger
from clearing.services import penalties, shipments
from clearing.services.dossier import Dossier
from clearing.services.run import Run
from portal.formats.problems import Problem, Rule, quoted
from portal.formats.values.formatting import day, money, number
from portal.formats.values.spelling import fold

NOT_FUNDED = Rule(
    "clearing.control_awaited", "По договору № {trn} еще не пройден контроль обеспечения.", "п. 6.3"
)
CONFIRMED = Rule("clearing.confirmed", "Поставка по договору № {trn} уже подтверждена.", "п. 6.3")
NOT_CONFIRMED = Rule(
    "clearing.notice_awaited",
    "По договору № {trn} еще не исполнено уведомление П-10 или К-02.",
    "п. 6.4",
)
ONE_SIDED = Rule(
    "clearing.check_awaited",
    "Документы, подписанные только поставщиком, проверяются не позднее даты его дефолта.",
    "п. 6.4",
)
COMPLETED = Rule("clearing.completed", "Поставка по договору № {trn} уже завершена.", "п. 6.4")
TOO_MUCH = Rule(
    "clearing.over_delivery",
    "Всего отгружено было бы {total}, а с учетом допуска можно не больше {most}.",
    "п. 3.1",
)
TOO_LITTLE = Rule(
    "clearing.under_reported", "Итог {total} меньше уже учтенного количества {known}.", "п. 3.2"
)
OTHER_VALUE = Rule(
    "clearing.other_value",
    "По цене договора стоимость равна {value} ₽; она и будет учтена.",
    "Приложение 3",
)
NOT_A_SIDE = Rule(
    "clearing.not_a_side",
    "{found} — не покупатель и не продавец по договору № {trn}.",
    "Приложение 3",
)
OTHER_SECTION = Rule(
    "clearing.other_section",
    "Этот документ подается только по договорам секции «{section}».",
    "п. 2.10",
)

AFTER_THE_END = Rule(
    "clearing.late_report_awaited",
    "Договор завершен, поэтому отчет проверяет клиринговая организация. Если она подтвердит "
    "поставку, неоплаченное будет учтено как задолженность покупателя.",
    "п. 6.4",
)
LATE = Rule(
    "clearing.late_report",
    "Дата дефолта продавца, {day}, прошла. Товар будет оплачен, но этот отчет не отменяет дефолта.",
    "п. 3.1",
)
SAME_WAYBILL = Rule(
    "clearing.same_waybill",
    "Документ № {waybill} уже указан в отчете № {number}. Чтобы партия не была оплачена дважды, "
    "отчет ждет проверки. Если это ошибка, отзовите его.",
    "п. 2.8",
)
WAYBILL_ELSEWHERE = Rule(
    "clearing.waybill_elsewhere", "Документ № {waybill} уже указан по договору № {trn}.", "п. 2.8"
)
REPORT_FIRST = Rule(
    "clearing.earlier_report_awaited", "Сначала будет исполнен отчет {kind} № {number}.", "п. 6.2"
)
_PAPERS = "Приложите заверенные копии документов об отгрузке (п. 2.8)."


class Notice(ContractProcedure):
    format = contracts.NOTICE
    yields_to_controller = True

    def _lacking(self, order: Order) -> list[str]:
        return [each.label.lower() for each in READINESS if order.values[each.name] == NO]

    def is_useful(self, it: Dossier) -> bool:
        return not (it.contract.is_confirmed or it.insolvency)

    def check_terms(self, it: Dossier, order: Order) -> list[Problem]:
        if it.contract.is_confirmed:
            return [CONFIRMED("trn", trn=it.contract.trn)]
        return undecided(it) or replaced(order, standing_like(order))

    def obstacle(self, run: Run, order: Order) -> Problem | None:
        contract = self.dossier(run, order).contract
        return (
            None
            if contract.is_funded or self._lacking(order)
            else NOT_FUNDED("trn", trn=contract.trn)
        )

    def execute(self, run: Run, order: Order) -> None:
        it, lacking = self.dossier(run, order), self._lacking(order)
        it.contract.blame = f"Покупатель не обеспечил: {', '.join(lacking)}." if lacking else ""
        if lacking:
            it.record(it.contract.blame)
        else:
            it.leave_time_to_deliver(order.due_on)
            it.fire(Trigger.NOTICE)


class ControllersNotice(Notice):
    format = contracts.CONTROLLERS_NOTICE
    power, senders, yields_to_controller = powers.CONTROL, (CONTROLLER,), False


def over_delivery(it: Dossier, total: Decimal, field: str) -> Iterator[Problem]:
    most = figures.bounds(it.contract.amount, it.contract.tolerance)[1]
    if total > most:
        yield TOO_MUCH(field, total=number(total), most=number(most))


class Completion(ContractProcedure):
    format = contracts.COMPLETION
    yields_to_controller = True
    evidence = _PAPERS
    trigger, quantity = Trigger.COMPLETION, "Amount"
    # Goods that were really delivered must be paid for, even if the contract has ended meanwhile.
    outlives_contract = True

    def is_current(self, contract: Contract) -> bool:
        if contract.is_open:
            return True
        may_be_late = self.outlives_contract and contract.status in OPEN_TO_LATE_REPORTS
        if not (may_be_late or shipments.has_reversed(contract.trn)):
            return False
        is_unreported = contract.status != "ИС" or not shipments.has_final(contract.trn)
        return is_unreported and contract.course.answers(contract.status, self.trigger)

    def total(self, it: Dossier, order: Order) -> Decimal:
        return Decimal(order.values[self.quantity])

    def is_useful(self, it: Dossier) -> bool:
        return it.contract.is_confirmed and not it.contract.is_fulfilled

    def check_terms(self, it: Dossier, order: Order) -> Iterator[Problem]:
        contract, total = it.contract, self.total(it, order)
        finals = list(shipments.executed(contract.trn).filter(kind__in=shipments.FINAL))
        if contract.is_fulfilled and finals:
            yield COMPLETED("trn", trn=contract.trn)
        elif later := replaced(order, finals):
            yield from later
        elif total < contract.delivered:
            yield TOO_LITTLE(self.quantity, total=number(total), known=number(contract.delivered))
        yield from over_delivery(it, total, self.quantity)

    def warn(self, run: Run, order: Order) -> Iterator[Problem]:
        it = self.dossier(run, order)
        if (
            it.contract.is_open
            and filed_on(order) > it.seller_default
            and it.holds(Fact.SELLER_BEHIND)
        ):
            yield LATE("trn", day=day(it.seller_default))

    def confirmation(self, order: Order) -> Problem | None:
        ended = Contract.objects.filter(trn=order.values["trn"]).exclude(finished_on=None)
        if order.kind in shipments.FINAL:
            ended = ended.exclude(delivered=shipments.quantity(order))
        if ended.exists():
            return AFTER_THE_END("trn")
        return ONE_SIDED("OneSided") if order.values.get("OneSided") else None

    def last_day(self, run: Run, order: Order) -> date | None:
        """For staff's check. A report that comes later than that still gets its own day."""
        if not self.confirmation(order):
            return None
        return max(self.dossier(run, order).seller_default, order.due_on)

    def may_lapse(self, run: Run, order: Order) -> bool:
        return False

    def obstacle(self, run: Run, order: Order) -> Problem | None:
        contract = self.dossier(run, order).contract
        is_ready = contract.is_confirmed or not contract.is_open
        return None if is_ready else NOT_CONFIRMED("trn", trn=contract.trn)

    def execute(self, run: Run, order: Order) -> None:
        it, papers = self.dossier(run, order), order.values.get("NumbersDocuments")
        # A part that follows a short final report moves that final quantity.
        trigger = Trigger.COMPLETION if it.contract.is_completed else self.trigger
        text = f"Документы: {papers}." if papers else ""
        it.deliver(self.total(it, order), trigger, text, filed_on(order))
        penalties.recompute(it)


class Shipment(Completion):
    format = contracts.SHIPMENT
    trigger = Trigger.SHIPMENT

    def total(self, it: Dossier, order: Order) -> Decimal:
        return it.contract.delivered + Decimal(order.values[self.quantity])

    def _repeated(self, order: Order) -> Problem | None:
        own = waybills.numbers(order.values["NumbersDocuments"])
        for earlier in (each for each in standing_like(order) if place(each) < place(order)):
            for key in waybills.numbers(earlier.values["NumbersDocuments"]).keys() & own:
                number = earlier.document.number
                return SAME_WAYBILL("NumbersDocuments", waybill=own[key], number=number)
        return None

    def warn(self, run: Run, order: Order) -> Iterator[Problem]:
        """One waybill may cover two contracts, so that is only pointed out."""
        yield from super().warn(run, order)
        if repeated := self._repeated(order):
            yield repeated
        known = run.waybills_of(order.organisation_id)
        for key, typed in waybills.numbers(order.values["NumbersDocuments"]).items():
            if known.get(key, order.trn) != order.trn:
                yield WAYBILL_ELSEWHERE("NumbersDocuments", waybill=typed, trn=known[key])

    def confirmation(self, order: Order) -> Problem | None:
        return self._repeated(order) or super().confirmation(order)

    def obstacle(self, run: Run, order: Order) -> Problem | None:
        """A part adds to an earlier final quantity, and so must not overtake it."""
        for earlier in run.orders.waiting(trn=order.trn, kind__in=shipments.FINAL):
            if place(earlier) < place(order):
                return REPORT_FIRST("trn", kind=earlier.kind, number=earlier.document.number)
        return super().obstacle(run, order)


class ControllersCompletion(Completion):
    format = contracts.CONTROLLERS_COMPLETION
    power, senders, yields_to_controller = powers.CONTROL, (CONTROLLER,), False
    quantity = "Size"

    def warn(self, run: Run, order: Order) -> Iterator[Problem]:
        yield from super().warn(run, order)
        value = figures.value_of(self.dossier(run, order).contract.price, order.values["Size"])
        if order.values["Amount"] not in (None, value):
            yield OTHER_VALUE("Amount", value=money(value))


def _report_breach(it: Dossier, order: Order, side: str | None, total: Decimal) -> None:
    text = f"Договор нарушил {contracts.SIDES.show(side)}: {order.values['Description']}"
    it.contract.blame = text[:2000] if side == BUYER and it.falls_short(total) else ""
    it.deliver(total, Trigger.COMPLETION, text, filed_on(order))
    penalties.recompute(it)


class Breach(Completion):
    format = contracts.BREACH
    evidence = "Приложите отчет, подписанный обеими сторонами."
    outlives_contract = False

    def execute(self, run: Run, order: Order) -> None:
        it = self.dossier(run, order)
        _report_breach(it, order, order.values["Violator"], self.total(it, order))


class ControllersBreach(ControllersCompletion):
    format = contracts.CONTROLLERS_BREACH
    outlives_contract = False

    def _violator(self, it: Dossier, order: Order) -> str | None:
        def key(name: str) -> str:
            return "".join(filter(str.isalnum, fold(name)))

        for side, party in ((BUYER, it.contract.buyer), (SELLER, it.contract.seller)):
            names = (party.name, party.code, party.inn, contracts.SIDES.show(side))
            if key(order.values["CompanyName"]) in map(key, names):
                return side
        return None

    def check_terms(self, it: Dossier, order: Order) -> Iterator[Problem]:
        if self._violator(it, order) is None:
            yield NOT_A_SIDE(
                "CompanyName", found=quoted(order.values["CompanyName"]), trn=it.contract.trn
            )
        yield from super().check_terms(it, order)

    def execute(self, run: Run, order: Order) -> None:
        it = self.dossier(run, order)
        _report_breach(it, order, self._violator(it, order), self.total(it, order))


class NonDelivery(ContractProcedure):
    format = contracts.NON_DELIVERY
    evidence = "Приложите документы, которые подтверждают отказ покупателя."

    def is_useful(self, it: Dossier) -> bool:
        return it.contract.section == "GRAIN" and it.contract.is_funded and not it.insolvency

    def check_terms(self, it: Dossier, order: Order) -> list[Problem]:
        if it.contract.section != "GRAIN":
            return [OTHER_SECTION("trn", section="Сельскохозяйственная продукция и биоресурсы")]
        return undecided(it)

    def execute(self, run: Run, order: Order) -> None:
        it = self.dossier(run, order)
        it.contract.blame = f"Товар не поставлен по вине покупателя: {order.values['Description']}"[
            :2000
        ]
        it.record(it.contract.blame)


class Tanks(ContractProcedure):
    """It changes no obligation: the buyer learns what is on its way."""

    format = contracts.TANKS
    trn_field = "NumberContract"
    evidence = "Можно приложить копии железнодорожных накладных."

    def is_useful(self, it: Dossier) -> bool:
        return (
            it.contract.section == "COMM"
            and it.contract.is_confirmed
            and not it.contract.is_completed
        )

    def check_terms(self, it: Dossier, order: Order) -> Iterator[Problem]:
        if it.contract.section != "COMM":
            yield OTHER_SECTION(self.trn_field, section="Нефтепродукты")
        yield from over_delivery(it, it.contract.dispatched + order.values["Amount"], "Amount")

    def execute(self, run: Run, order: Order) -> None:
        it, values = self.dossier(run, order), order.values
        it.contract.dispatched += values["Amount"]
        text = (
            f"Выпущены груженые цистерны: {number(values['Amount'])} т, "
            f"{values['DepartureStation']} — {values['RoadAndDestinationStation']}, "
            f"грузополучатель {values['CargoName']}."
        )
        it.record(text)
        it.tell(it.contract.buyer_id, text)
