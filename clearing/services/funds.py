"""Moves money into and out of clearing: it credits payments, returns them and makes payouts."""

from collections.abc import Mapping
from decimal import Decimal

from django.db.models import Q, QuerySet

from clearing import REGULATION
from clearing.models import Demand, Member, Register
from clearing.services.unit_of_work import ClearingUnitOfWork
from portal.banking import claims, details, reconciliation, treasury
from portal.banking.models import Claim, Payment, Payout, PayoutQuerySet
from portal.ledger.models import Entry
from portal.ledger.posting import AccountKey, move

settle = treasury.settle


def credit(
    work: ClearingUnitOfWork,
    payment: Payment,
    register: Register,
    note: str = "",
    demand: Demand | None = None,
) -> Decimal:
    """Credits a payment to a register, and returns what is left after debts to the exchange."""
    with work.because(treasury.cause(payment), work.document, payment.day):
        treasury.credit(work, payment, register.account_key(), register.number, note)
        left = _repay_exchange(work, payment, register)
    if demand:
        demand.paid += payment.amount
        demand.is_open = bool(demand.unpaid)
        demand.save()
        demand.payments.add(payment)
    return left


def uncredited(register: str, owner: int) -> QuerySet[Payment]:
    """Returns the unsettled deposits that may be meant for the register's owner."""
    own = Q(party=owner) | Q(purpose__icontains=register[4:])
    return reconciliation.uncredited(REGULATION).filter(own)


def claim_reference(payment: Payment) -> str:
    return f"payment/{payment.pk}"


def _repay_exchange(work: ClearingUnitOfWork, payment: Payment, register: Register) -> Decimal:
    """Repays the owner's debts to the exchange from a payment, and returns what is left.

    A client's money repays only the debt that the reversal of this very payment has left.
    """
    owed = Claim.objects.open().filter(
        book=REGULATION, debtor=register.organisation_id, creditor__is_operator=True
    )
    if register.client_id:
        owed = owed.filter(reference=claim_reference(payment))
    left = payment.amount
    for claim in owed.order_by("id"):
        part = min(left, claim.unpaid)
        legs = move(register.account_key(), work.house(treasury.CLAIMS), part)
        work.post(f"Погашение задолженности № {claim.pk}", legs)
        claims.repay(claim, part, f"удержано из платежа {payment}.")
        left -= part
    return left


def uncount(payment: Payment) -> None:
    """Reopens the demands that a reversed payment had met, unless their penalty is collected."""
    for demand in Demand.objects.filter(payments=payment):
        demand.payments.remove(payment)
        demand.paid -= payment.amount
        demand.is_open = bool(demand.unpaid) and (not demand.contract or demand.contract.is_in_work)
        demand.save()


def dismiss(work: ClearingUnitOfWork, payment: Payment, note: str) -> None:
    """Marks a payment as one that has nothing to do with clearing."""
    with work.because(treasury.cause(payment)):
        treasury.dismiss(work, payment, note)


def send_back(work: ClearingUnitOfWork, payment: Payment, note: str) -> None:
    with work.because(treasury.cause(payment)):
        treasury.send_back(work, payment, note)


def pay_out(
    work: ClearingUnitOfWork,
    source: AccountKey,
    amount: Decimal,
    purpose: str,
    reference: str = "",
    bank: Mapping[str, str] | None = None,
) -> Payout:
    """Makes a payout to `bank` or else to the account that its owner had on file when it signed."""
    member: Member | None = work.member(source.organisation_id)
    assert member is not None
    owner = member.organisation
    own_order = work.document if work.document and work.document.principal_id == owner.pk else None
    return treasury.pay_out(
        work,
        source,
        book=REGULATION,
        amount=amount,
        purpose=purpose[:210],
        reference=reference,
        document=work.document,
        payee=owner,
        payee_name=owner.name,
        payee_inn=owner.inn,
        **(bank or details.in_force(member, own_order)),
    )


def take_back(
    work: ClearingUnitOfWork,
    unsent: PayoutQuerySet,
    owner: AccountKey,
    reason: str = "Выручка остается в обеспечении.",
) -> Decimal:
    """Cancels payouts that have not gone to the bank, and returns their sum to `owner`."""
    payouts = list(unsent.select_for_update().order_by("id"))
    for each in payouts:
        treasury.take_back(work, each, owner, reason)
    return sum((each.amount for each in payouts), Decimal(0))


def recover(work: ClearingUnitOfWork, account_key: AccountKey, wanted: Decimal) -> Decimal:
    """Stops unsent withdrawals until `wanted` is free, and returns how much of it is.

    The part of a stopped withdrawal that is not needed is paid out anew.
    """
    unsent = Payout.objects.unsent().filter(
        book=REGULATION, payee=account_key.organisation_id, reference=""
    )
    debits = Entry.objects.filter(account__book=REGULATION, account__holder=account_key.holder)
    for payout in unsent.order_by("-id"):
        lacking = wanted - work.ledger.free(account_key)
        if lacking > 0 and debits.filter(posting__memo=treasury.memo_of(payout)).exists():
            treasury.take_back(work, payout, account_key, "Деньги нужны для сторно.")
            if payout.amount > lacking:
                pay_out(
                    work,
                    account_key,
                    payout.amount - lacking,
                    payout.purpose,
                    bank=payout.requisites,
                )
    return min(wanted, work.ledger.free(account_key))
