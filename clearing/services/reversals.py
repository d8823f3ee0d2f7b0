"""Taking back a report of delivery, a penalty or a credit, by new entries in the ledger."""

from decimal import Decimal

from django.db.models import Sum
from django.urls import reverse

from clearing import REGULATION
from clearing.documents.contracts import BUYER, SELLER
from clearing.models import Contract, Insolvency, Order, Register
from clearing.procedures.base import filed_on
from clearing.reports import daily
from clearing.rules.machine import Fact, Trigger
from clearing.rules.registers import Role
from clearing.services import day, debts, funds, penalties, proceeds, shipments
from clearing.services.dossier import Dossier
from clearing.services.run import Run
from clearing.services.standing import PAYMENT, other
from portal.banking import claims, reversals, treasury
from portal.banking.models import Claim, Payment, Payout, Reversal
from portal.banking.reversals import NOTHING_TO_REVERSE, Outcome, ReversalType, Subject
from portal.formats.problems import Refusal, Rule
from portal.formats.values.formatting import money, number
from portal.ledger.models import ZERO, Entry
from portal.ledger.posting import AccountKey, Leg, move

SHIPMENT, VOLUMES, PENALTY = "clearing.shipment", "clearing.volumes", "clearing.penalty"

UNDER_FINAL = Rule(
    "clearing.reversal_under_final",
    "Это количество вошло в итоговый отчет № {number}. Сначала сторнируйте его.",
)
CLOSED = Rule("clearing.reversal_register", "Регистр {register} закрыт: деньги некуда вернуть.")


def _subject(contract: Contract, what: str) -> Subject:
    page = reverse("clearing-contract", args=[contract.trn])
    return Subject(REGULATION, f"Сторно {what} по договору {contract}", page, str(contract.trn))


def _dossier(run: Run, trn: int) -> Dossier:
    it = Dossier.of(run, trn)
    contract = it.contract
    for each in (contract.buyer_register, contract.seller_register, contract.goods_register):
        if run.register(each) is None:
            raise Refusal(CLOSED(register=each))
    return it


def _describe_shipment(id: int) -> Subject:
    report = Order.objects.filter(kind__in=shipments.KINDS).get(pk=id)
    what = f"отчета {report.kind} № {report.document.number}"
    return _subject(Contract.objects.get(trn=report.values["trn"]), what)


def _reverse_shipment(reversal: Reversal) -> Outcome:
    with day.running(reversals.cause(reversal)) as run:
        report = Order.objects.get(pk=reversal.target)
        if report.state != Order.State.DONE or report.trn is None:
            raise Refusal(NOTHING_TO_REVERSE())
        it, executed = _dossier(run, report.trn), list(shipments.executed(report.trn))
        for later in executed[executed.index(report) + 1 :]:
            if later.kind in shipments.FINAL:
                raise Refusal(UNDER_FINAL(number=later.document.number))
        if it.holds(Fact.SELLER_BEHIND) and run.today >= it.seller_default:
            it.contract.short_on = it.contract.short_on or it.seller_default
        report.state, report.note = Order.State.REVERSED, f"Сторнировано: {reversal.ground}"
        report.save(update_fields=["state", "note"])
        executed.remove(report)
        return _undeliver(it, reversal, executed, report)


def _describe_volumes(trn: int) -> Subject:
    return _subject(Contract.objects.get(trn=trn, section="GAS"), "объемов газа")


def _reverse_volumes(reversal: Reversal) -> Outcome:
    with day.running(reversals.cause(reversal)) as run:
        it = _dossier(run, reversal.target)
        if not it.contract.is_completed:
            raise Refusal(NOTHING_TO_REVERSE())
        it.contract.handed = it.contract.taken = ZERO
        return _undeliver(it, reversal, [])


def _undeliver(
    it: Dossier, reversal: Reversal, left: list[Order], report: Order | None = None
) -> Outcome:
    """`left` are the reports that still stand. Gas has none."""
    contract, total, before = it.contract, shipments.total(left), it.obligations
    was_in_time = report and (
        filed_on(report) <= it.seller_default or not it.holds(Fact.SELLER_BEHIND)
    )
    removed, value = contract.delivered - total, contract.delivered_value
    contract.delivered = total
    contract.is_completed = any(each.kind in shipments.FINAL for each in left)
    contract.reported_on = max(map(filed_on, left), default=None) if contract.reported_on else None
    if report and report.values.get("Description"):
        # It was the report that named a side at fault.
        contract.blame = ""
    _return_goods(it)
    owed = max(min(value - contract.delivered_value, contract.unearned), ZERO)
    returned = _return_money(it, owed)
    goes_on = contract.is_open or (contract.status == "ИС" and (owed or contract.is_short))
    if goes_on and not it.insolvency:
        it.fire(Trigger.REVERSAL)
        it.block_again()
        if was_in_time:
            it.leave_time_to_report()
    it.correct("Ч", -removed, -returned, before)
    if contract.is_open:
        balance = max(min(contract.claimed, ZERO) - owed + returned, -contract.unearned)
    else:
        balance = contract.balance
    claimed = debts.claim_up_to(it, balance, Claim.Type.PAID_OUT)
    it.follow_clock()
    text = (
        f"Поставленным числится {number(total)} из {number(contract.amount)}. "
        f"Покупателю возвращено {money(returned)} ₽. {claimed}"
    ).strip()
    it.record(f"{reversal.subject}. Основание: {reversal.ground.rstrip('.')}. {text}")
    daily.correct(it.run, it.parties)
    return Outcome(it.parties, text)


def _return_goods(it: Dossier) -> None:
    contract, gone = it.contract, it.run.house("warehouses", it.contract.goods)
    written_off = Entry.objects.filter(
        reference=it.reference, account__book=REGULATION, account__holder=gone.holder
    ).aggregate(sum=Sum("amount", default=ZERO))["sum"]
    legs = move(gone, it.goods, max(written_off - contract.delivered, ZERO))
    it.run.post(f"Сторно отгрузки по договору {contract}", legs, it.reference)


def _return_money(it: Dossier, owed: Decimal) -> Decimal:
    """Payouts that have not gone to the bank are stopped, and what is left of them goes anew."""
    if not owed:
        return ZERO
    unsent = Payout.objects.unsent().filter(book=REGULATION, reference=it.reference)
    stopped = funds.take_back(it.run, unsent, it.clearing(SELLER), "Отчет о поставке сторнирован.")
    returned = funds.recover(it.run, it.clearing(SELLER), owed)
    legs = [
        Leg(it.clearing(SELLER), -returned),
        Leg(it.clearing(BUYER), returned, ZERO, f"{BUYER}.{PAYMENT}"),
    ]
    it.run.post(f"Сторно оплаты товара по договору {it.contract}", legs, it.reference)
    it.contract.paid -= returned
    if stopped > returned:
        proceeds.hand_over(it, stopped - returned)
    return returned


def _describe_penalty(id: int) -> Subject:
    found = Insolvency.objects.get(pk=id)
    return _subject(found.contract, f"неустойки {money(found.penalty)} ₽")


def _reverse_penalty(reversal: Reversal) -> Outcome:
    with day.running(reversals.cause(reversal)) as run:
        it = _dossier(run, Insolvency.objects.get(pk=reversal.target).contract.trn)
        found = it.insolvency
        if found is None or found.collected_on is None or found.reversed_on:
            raise Refusal(NOTHING_TO_REVERSE())
        text = penalties.give_back(it, found, found.penalty, "неустойка сторнирована.")
        found.reversed_on = run.day
        found.save()
        it.fire(
            Trigger.PENALTY_REVERSAL,
            f"Неустойка сторнирована: {reversal.ground.rstrip('.')}. {text}",
        )
        daily.correct(run, it.parties, found)
    return Outcome(it.parties, text)


def uncredit(payment: Payment, cause: str) -> int:
    with day.running() as run, run.because(cause, value_on=payment.day):
        register = Register.objects.get(number=payment.credited_to)
        account_key, unclear = register.account_key(), run.house(treasury.UNCLEAR)
        taken = funds.recover(run, account_key, payment.amount)
        spent = payment.amount - taken
        legs = move(account_key, unclear, taken) + move(run.house(treasury.CLAIMS), unclear, spent)
        run.post(f"Сторно зачисления по платежу {payment}", legs)
        funds.uncount(payment)
        claims.record(
            REGULATION,
            Claim.Type.PAID_OUT,
            spent,
            debtor=register.organisation_id,
            creditor=run.operator.pk,
            ground=f"Сторно зачисления платежа {payment} на регистр {register}.",
            reference=funds.claim_reference(payment),
        )
        daily.correct(run, [register.organisation_id])
    return register.organisation_id


def _free_account_keys(run: Run, organisation_code: str) -> list[AccountKey]:
    """Those of clients are left alone. Clearing registers come first."""
    own = (each for each in run.registers_of(organisation_code).values() if not each.closed_on)
    found = [
        each for each in own if each.type.role in (Role.CLEARING, Role.MONEY) and not each.client_id
    ]
    return [
        each.account_key() for each in sorted(found, key=lambda each: each.type.role is Role.MONEY)
    ]


def _about_goods(run: Run, claim: Claim) -> tuple[Dossier, str] | None:
    """The contract and the debtor's side, unless the claim is for a penalty or to the exchange."""
    if not (claim.reference.isdigit() and (contract := run.contract(int(claim.reference)))):
        return None
    return Dossier(run, contract), BUYER if claim.debtor_id == contract.buyer_id else SELLER


def count_repayment(claim: Claim, amount: Decimal, cause: str) -> None:
    with day.running(cause) as run:
        if found := _about_goods(run, claim):
            it, debtor = found
            it.count_repayment(debtor, amount)


def collect(claim: Claim, cause: str) -> Decimal:
    with day.running(cause) as run:
        targets = _free_account_keys(run, claim.creditor.code)
        if found := _about_goods(run, claim):
            it, debtor = found
            if run.register((own := it.clearing(other(debtor))).holder):
                targets = [own]
        if not (targets or claim.creditor.is_operator):
            raise Refusal(CLOSED(register="кредитора"))
        target, left = targets[0] if targets else run.house(treasury.CLAIMS), claim.unpaid
        for account_key in _free_account_keys(run, claim.debtor.code):
            part = min(left, run.ledger.free(account_key))
            run.post(f"Погашение задолженности № {claim.pk}", move(account_key, target, part))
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
