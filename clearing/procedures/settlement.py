"""П-05, П-09 and П-11: what the seller says about the money of a contract."""

from collections.abc import Iterator
from datetime import date

from clearing import REGULATION
from clearing.documents import contracts
from clearing.documents.contracts import SELLER
from clearing.models import Contract, Order
from clearing.procedures.base import FINISHED, ContractProcedure, in_time, undecided
from clearing.rules.registers import Role
from clearing.services import funds, proceeds
from clearing.services.dossier import Dossier
from clearing.services.run import Run
from portal.banking import details
from portal.banking.models import Payout, PayoutQuerySet
from portal.formats.problems import Problem, Refusal, Rule
from portal.formats.values.formatting import money
from portal.parties.models import Person

TOO_LATE = Rule(
    "clearing.late_before_default", "Этот документ можно было подать не позднее {day}.", "п. 2.7"
)
TOO_MUCH = Rule(
    "clearing.netting_too_large", "Денежное обязательство по договору — {value} ₽.", "п. 2.7"
)
LATE_FOR_GAS = Rule(
    "clearing.late_for_gas_proceeds", "Это поручение можно было подать не позднее {day}.", "п. 2.6"
)
NO_REPORT = Rule(
    "clearing.report_awaited",
    "По договору № {trn} нет оплаченной поставки. "
    "Это поручение подают вместе с отчетом о поставке.",
    "п. 2.6",
)
NO_BANKS_MARK = Rule(
    "clearing.banks_mark_awaited",
    "Счет по этому договору уже указан. Чтобы его изменить, нужна отметка прежнего банка.",
    "Приложение 1, форма П-11",
)
KEYED_IN = Rule(
    "clearing.keyed_details",
    "Реквизиты введены с бумаги, поэтому их сверяет второй работник клиринговой организации. "
    "Если счет по договору уже указан, нужна и отметка прежнего банка.",
)
NO_PROCEEDS = Rule(
    "clearing.proceeds_awaited", "По договору № {trn} еще не исполнен отчет о поставке.", "п. 6.6"
)


def last_day_before_default(it: Dossier) -> date:
    return it.run.days.shift(it.buyer_default, -1)


class Netting(ContractProcedure):
    format = contracts.NETTING

    def is_useful(self, it: Dossier) -> bool:
        return (
            bool(it.contract.cur_value)
            and it.run.today <= last_day_before_default(it)
            and not it.insolvency
        )

    def check_terms(self, it: Dossier, order: Order) -> Iterator[Problem]:
        yield from (*undecided(it), *in_time(TOO_LATE, order, last_day_before_default(it)))
        if order.values["Amount"] > it.contract.cur_value:
            yield TOO_MUCH("Amount", value=money(it.contract.cur_value))

    def execute(self, run: Run, order: Order) -> None:
        self.dossier(run, order).net(order.values["Amount"])


def _unsent(trn: int) -> PayoutQuerySet:
    return Payout.objects.unsent().filter(book=REGULATION, reference=str(trn))


class Keeping(ContractProcedure):
    """Executed by the payment that it waits for, in `proceeds`, or here if that came first."""

    format = contracts.KEEPING
    trn_field, for_gas = "NumberContract", True
    registers = {"Account": (Role.CLEARING,)}

    def _can_reclaim(self, contract: Contract) -> bool:
        return contract.is_gas and _unsent(contract.trn).exists()

    def is_current(self, contract: Contract) -> bool:
        return contract.is_open or _unsent(contract.trn).exists()

    def is_useful(self, it: Dossier) -> bool:
        return it.contract.is_funded and bool(
            it.contract.cur_value or self._can_reclaim(it.contract)
        )

    def check_terms(self, it: Dossier, order: Order) -> list[Problem]:
        contract, field = it.contract, self.trn_field
        if contract.is_gas:
            return in_time(LATE_FOR_GAS, order, proceeds.last_day_to_keep(contract), field)
        if contract.is_open or proceeds.overtook(order).exists():
            return []
        return [FINISHED(field, trn=contract.trn, status=contract.status)]

    def _payouts(self, run: Run, order: Order) -> PayoutQuerySet:
        contract = self.dossier(run, order).contract
        return _unsent(contract.trn) if contract.is_gas else proceeds.overtook(order)

    def obstacle(self, run: Run, order: Order) -> Problem | None:
        is_paid = self._payouts(run, order).exists()
        return None if is_paid else NO_REPORT(self.trn_field, trn=order.trn)

    def last_day(self, run: Run, order: Order) -> date | None:
        return None if self.dossier(run, order).contract.is_gas else order.due_on

    def may_lapse(self, run: Run, order: Order) -> bool:
        return not (
            self.dossier(run, order).contract.debt
            or run.orders.waiting(trn=order.trn, kind__in=proceeds.PAYING)
        )

    def execute(self, run: Run, order: Order) -> str:
        it = self.dossier(run, order)
        proceeds.hand_over(it, funds.take_back(run, self._payouts(run, order), it.clearing(SELLER)))
        return order.note


class Payee(ContractProcedure):
    """Executed by the next payment, in `proceeds`, or here for one not yet sent to the bank."""

    format = contracts.PAYEE
    evidence = "Чтобы изменить принятое поручение, приложите согласие банка, указанного в нем."
    for_gas = True
    pays_out = True

    def is_current(self, contract: Contract) -> bool:
        return contract.is_open or _unsent(contract.trn).exists()

    def is_useful(self, it: Dossier) -> bool:
        return it.contract.is_funded

    def confirmation(self, order: Order) -> Problem | None:
        if proceeds.needs_second_person(order):
            return KEYED_IN("BankAccount")
        trn = order.values["trn"]
        waiting = Order.objects.waiting().filter(kind=order.kind, trn=trn)
        earlier = waiting.filter(pk__lt=order.pk) if order.pk else waiting
        executed = Contract.objects.filter(trn=trn, payee__isnull=False)
        return NO_BANKS_MARK("BankAccount") if earlier.exists() or executed.exists() else None

    def confirmed(self, run: Run, order: Order, by: Person) -> None:
        if not proceeds.needs_second_person(order):
            return
        if order.keyed_by_id == by.pk:
            raise Refusal(details.SAME_PERSON())
        bank = details.describe(proceeds.bank_of(order.values))
        text = f"По бумажному поручению П-11 выручка по договору № {order.trn} пойдет на {bank}."
        details.notify_of_change(order.organisation, REGULATION, text)

    def obstacle(self, run: Run, order: Order) -> Problem | None:
        trn = order.values["trn"]
        return None if _unsent(trn).exists() else NO_PROCEEDS("trn", trn=trn)

    def execute(self, run: Run, order: Order) -> str:
        contract = self.dossier(run, order).contract
        contract.payee = bank = proceeds.bank_of(order.values)
        run.changed(contract)
        return f"Перенаправлено выплат: {_unsent(contract.trn).update(**bank)}."
