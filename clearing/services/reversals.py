"""Takes back a report of delivery, a penalty or a credit, by new entries in the ledger."""

from decimal import Decimal

from django.db.models import Sum
from django.urls import reverse

from clearing import REGULATION
from clearing.documents import contracts
from clearing.models import Contract, Insolvency, Order, Register
from clearing.rules.decisions import REGISTER_CLOSED, UNDER_FINAL
from clearing.rules.registers import Role
from clearing.rules.reservations import PAYMENT
from clearing.rules.sides import BUYER, SELLER, other_side
from clearing.rules.state_machine import Fact, Trigger
from clearing.services import (
    daily_reports,
    debts,
    funds,
    operational_day,
    penalties,
    postponements,
    proceeds,
    shipments,
)
from clearing.services.contract_workflow import ContractWorkflow
from clearing.services.procedure import filed_on
from clearing.services.unit_of_work import ClearingUnitOfWork
from portal.banking import claims, reversals, treasury
from portal.banking.models import Claim, Payment, Payout, Reversal
from portal.banking.reversals import NOTHING_TO_REVERSE, Outcome, ReversalType, Subject
from portal.formats.problems import Refusal
from portal.formats.values.formatting import money, number
from portal.ledger.models import ZERO, Entry
from portal.ledger.posting import AccountKey, Leg, move

SHIPMENT, VOLUMES, PENALTY = "clearing.shipment", "clearing.volumes", "clearing.penalty"


def _subject(contract: Contract, what: str) -> Subject:
    page = reverse("clearing-contract", args=[contract.trn])
    return Subject(REGULATION, f"Сторно {what} по договору {contract}", page, str(contract.trn))


def _workflow(work: ClearingUnitOfWork, trn: int) -> ContractWorkflow:
    """Returns the contract's workflow, and refuses if any of its registers is closed."""
    workflow = ContractWorkflow.of(work, trn)
    contract = workflow.contract
    for each in (contract.buyer_register, contract.seller_register, contract.goods_register):
        if work.register(each) is None:
            raise Refusal(REGISTER_CLOSED(register=each))
    return workflow


def _describe_shipment(id: int) -> Subject:
    report = Order.objects.filter(kind__in=shipments.KINDS).get(pk=id)
    what = f"отчета {report.kind} № {report.document.number}"
    return _subject(Contract.objects.get(trn=contracts.TRN.of(report.values)), what)


def _reverse_shipment(reversal: Reversal) -> Outcome:
    with operational_day.unit_of_work(reversals.cause(reversal)) as work:
        report = Order.objects.get(pk=reversal.target)
        if report.state != Order.State.DONE or report.trn is None:
            raise Refusal(NOTHING_TO_REVERSE())
        workflow, executed = _workflow(work, report.trn), list(shipments.executed(report.trn))
        for later in executed[executed.index(report) + 1 :]:
            if later.kind in shipments.FINAL:
                raise Refusal(UNDER_FINAL(number=later.document.number))
        if workflow.holds(Fact.SELLER_BEHIND) and work.today >= workflow.seller_default:
            workflow.contract.short_on = workflow.contract.short_on or workflow.seller_default
        report.state, report.note = Order.State.REVERSED, f"Сторнировано: {reversal.ground}"
        report.save(update_fields=["state", "note"])
        executed.remove(report)
        return _undeliver(workflow, reversal, executed, report)


def _describe_volumes(trn: int) -> Subject:
    return _subject(Contract.objects.get(trn=trn, section="GAS"), "объемов газа")


def _reverse_volumes(reversal: Reversal) -> Outcome:
    with operational_day.unit_of_work(reversals.cause(reversal)) as work:
        workflow = _workflow(work, reversal.target)
        if not workflow.contract.is_completed:
            raise Refusal(NOTHING_TO_REVERSE())
        workflow.contract.handed = workflow.contract.taken = ZERO
        return _undeliver(workflow, reversal, [])


def _undeliver(
    workflow: ContractWorkflow, reversal: Reversal, left: list[Order], report: Order | None = None
) -> Outcome:
    """Takes a delivery back to what the reports in `left` still state. For gas there are none."""
    contract, total, before = workflow.contract, shipments.total(left), workflow.obligations
    was_in_time = report and (
        filed_on(report) <= workflow.seller_default or not workflow.holds(Fact.SELLER_BEHIND)
    )
    removed, value = contract.delivered - total, contract.delivered_value
    contract.delivered = total
    contract.is_completed = any(each.kind in shipments.FINAL for each in left)
    contract.reported_on = max(map(filed_on, left), default=None) if contract.reported_on else None
    if report and contracts.REASON.get(report.values):
        # It was the report that named a side at fault.
        contract.blame = ""
    _return_goods(workflow)
    owed = max(min(value - contract.delivered_value, contract.unearned), ZERO)
    returned = _return_money(workflow, owed)
    goes_on = contract.is_open or (contract.status == "ИС" and (owed or contract.is_short))
    if goes_on and not workflow.insolvency:
        workflow.fire(Trigger.REVERSAL)
        workflow.block_again()
        if was_in_time:
            postponements.leave_time_to_report(workflow)
    workflow.add_correction("Ч", -removed, -returned, before)
    if contract.is_open:
        balance = max(min(contract.claimed, ZERO) - owed + returned, -contract.unearned)
    else:
        balance = contract.balance
    claimed = debts.claim_up_to(workflow, balance, Claim.Type.PAID_OUT)
    workflow.follow_clock()
    text = (
        f"Поставленным числится {number(total)} из {number(contract.amount)}. "
        f"Покупателю возвращено {money(returned)} ₽. {claimed}"
    ).strip()
    workflow.record(f"{reversal.subject}. Основание: {reversal.ground.rstrip('.')}. {text}")
    daily_reports.issue_corrected(workflow.work, workflow.parties)
    return Outcome(workflow.parties, text)


def _return_goods(workflow: ContractWorkflow) -> None:
    contract, gone = workflow.contract, workflow.work.house("warehouses", workflow.contract.goods)
    written_off = Entry.objects.filter(
        reference=workflow.reference, account__book=REGULATION, account__holder=gone.holder
    ).aggregate(sum=Sum("amount", default=ZERO))["sum"]
    legs = move(gone, workflow.goods_account, max(written_off - contract.delivered, ZERO))
    workflow.work.post(f"Сторно отгрузки по договору {contract}", legs, workflow.reference)


def _return_money(workflow: ContractWorkflow, owed: Decimal) -> Decimal:
    """Returns what it can of `owed` from the seller to the buyer, and says how much that was.

    Payouts that have not gone to the bank are stopped, and what is left of them is paid anew.
    """
    if not owed:
        return ZERO
    unsent = Payout.objects.unsent().filter(book=REGULATION, reference=workflow.reference)
    stopped = funds.take_back(
        workflow.work, unsent, workflow.clearing_account(SELLER), "Отчет о поставке сторнирован."
    )
    returned = funds.recover(workflow.work, workflow.clearing_account(SELLER), owed)
    legs = [
        Leg(workflow.clearing_account(SELLER), -returned),
        Leg(workflow.clearing_account(BUYER), returned, ZERO, f"{BUYER}.{PAYMENT}"),
    ]
    workflow.work.post(
        f"Сторно оплаты товара по договору {workflow.contract}", legs, workflow.reference
    )
    workflow.contract.paid -= returned
    if stopped > returned:
        proceeds.hand_over(workflow, stopped - returned)
    return returned


def _describe_penalty(id: int) -> Subject:
    insolvency = Insolvency.objects.get(pk=id)
    return _subject(insolvency.contract, f"неустойки {money(insolvency.penalty)} ₽")


def _reverse_penalty(reversal: Reversal) -> Outcome:
    with operational_day.unit_of_work(reversals.cause(reversal)) as work:
        workflow = _workflow(work, Insolvency.objects.get(pk=reversal.target).contract.trn)
        insolvency = workflow.insolvency
        if insolvency is None or insolvency.collected_on is None or insolvency.reversed_on:
            raise Refusal(NOTHING_TO_REVERSE())
        text = penalties.give_back(
            workflow, insolvency, insolvency.penalty, "неустойка сторнирована."
        )
        insolvency.reversed_on = work.day
        insolvency.save()
        workflow.fire(
            Trigger.PENALTY_REVERSAL,
            f"Неустойка сторнирована: {reversal.ground.rstrip('.')}. {text}",
        )
        daily_reports.issue_corrected(work, workflow.parties, insolvency)
    return Outcome(workflow.parties, text)


def uncredit(payment: Payment, cause: str) -> int:
    """Takes a credited payment off its register, and returns the id of the register's owner.

    What the owner has spent already becomes its debt to the exchange.
    """
    with operational_day.unit_of_work() as work, work.because(cause, value_on=payment.day):
        register = Register.objects.get(number=payment.credited_to)
        account_key, unclear = register.account_key(), work.house(treasury.UNCLEAR)
        taken = funds.recover(work, account_key, payment.amount)
        spent = payment.amount - taken
        legs = move(account_key, unclear, taken) + move(work.house(treasury.CLAIMS), unclear, spent)
        work.post(f"Сторно зачисления по платежу {payment}", legs)
        funds.uncount(payment)
        claims.record(
            REGULATION,
            Claim.Type.PAID_OUT,
            spent,
            debtor=register.organisation_id,
            creditor=work.operator.pk,
            ground=f"Сторно зачисления платежа {payment} на регистр {register}.",
            reference=funds.claim_reference(payment),
        )
        daily_reports.issue_corrected(work, [register.organisation_id])
    return register.organisation_id


def _free_account_keys(work: ClearingUnitOfWork, organisation_code: str) -> list[AccountKey]:
    """Returns an organisation's own rouble accounts, clearing registers first, without clients'."""
    own = (each for each in work.registers_of(organisation_code).values() if not each.closed_on)
    found = [
        each for each in own if each.type.role in (Role.CLEARING, Role.MONEY) and not each.client_id
    ]
    return [
        each.account_key() for each in sorted(found, key=lambda each: each.type.role is Role.MONEY)
    ]


def _about_goods(work: ClearingUnitOfWork, claim: Claim) -> tuple[ContractWorkflow, str] | None:
    """Returns a claim's contract and debtor's side, if the claim is about its goods."""
    if not (claim.reference.isdigit() and (contract := work.contract(int(claim.reference)))):
        return None
    return ContractWorkflow(
        work, contract
    ), BUYER if claim.debtor_id == contract.buyer_id else SELLER


def count_repayment(claim: Claim, amount: Decimal, cause: str) -> None:
    """Counts a repayment in the contract that the claim is about, if there is one."""
    with operational_day.unit_of_work(cause) as work:
        if found := _about_goods(work, claim):
            workflow, debtor = found
            workflow.count_repayment(debtor, amount)


def collect(claim: Claim, cause: str) -> Decimal:
    """Pays a claim from the debtor's free money, and returns how much was paid."""
    with operational_day.unit_of_work(cause) as work:
        targets = _free_account_keys(work, claim.creditor.code)
        if found := _about_goods(work, claim):
            workflow, debtor = found
            if work.register((own := workflow.clearing_account(other_side(debtor))).holder):
                targets = [own]
        if not (targets or claim.creditor.is_operator):
            raise Refusal(REGISTER_CLOSED(register="кредитора"))
        target, left = targets[0] if targets else work.house(treasury.CLAIMS), claim.unpaid
        for account_key in _free_account_keys(work, claim.debtor.code):
            part = min(left, work.ledger.free(account_key))
            work.post(f"Погашение задолженности № {claim.pk}", move(account_key, target, part))
            left -= part
    return claim.unpaid - left


REVERSAL_TYPES = {
    SHIPMENT: ReversalType(
        "Товар и оплата вернутся сторонам, а исполненный договор снова станет действующим. "
        "Что уже ушло продавцу в банк, станет его задолженностью и зачтется при следующем отчете.",
        _describe_shipment,
        _reverse_shipment,
    ),
    VOLUMES: ReversalType(
        "Оплата вернется покупателю, и объемы можно будет загрузить заново. Решение "
        "о несостоятельности останется в силе, а неустойка будет пересчитана по новым объемам.",
        _describe_volumes,
        _reverse_volumes,
    ),
    PENALTY: ReversalType(
        "Неустойка вернется тому, кто ее уплатил. Договор останется завершенным, но без неустойки. "
        "Что получатель уже вывел, станет его задолженностью.",
        _describe_penalty,
        _reverse_penalty,
    ),
}
