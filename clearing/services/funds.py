"""Money crossing the clearing house's border: credits of payments, payouts and returns."""

from collections.abc import Mapping
from decimal import Decimal

from clearing import REGULATION
from clearing.models import Demand, Member, Register
from clearing.services.run import Run
from portal.banking import details, treasury
from portal.banking.models import Payment, Payout, PayoutQuerySet
from portal.ledger.posting import Purse

settle = treasury.settle


def credit(
    run: Run, payment: Payment, register: Register, note: str = "", demand: Demand | None = None
) -> None:
    with run.because(treasury.cause(payment), run.document, payment.day):
        treasury.credit(run, payment, register.purse(), register.number, note)
    if demand:
        demand.paid += payment.amount
        demand.is_open = bool(demand.unpaid)
        demand.save()
        demand.payments.add(payment)


def uncount(payment: Payment) -> None:
    """A demand that a reversed payment had met stands again, unless its penalty is collected."""
    for demand in Demand.objects.filter(payments=payment):
        demand.payments.remove(payment)
        demand.paid -= payment.amount
        demand.is_open = bool(demand.unpaid) and (not demand.contract or demand.contract.is_in_work)
        demand.save()


def dismiss(run: Run, payment: Payment, note: str) -> None:
    with run.because(treasury.cause(payment)):
        treasury.dismiss(run, payment, note)


def send_back(run: Run, payment: Payment, note: str) -> None:
    with run.because(treasury.cause(payment)):
        treasury.send_back(run, payment, note)


def pay_out(
    run: Run,
    source: Purse,
    amount: Decimal,
    purpose: str,
    reference: str = "",
    bank: Mapping[str, str] | None = None,
) -> Payout:
    """To the account that its owner had on file when it signed, unless another is given."""
    member: Member | None = run.member(source.organisation_id)
    assert member is not None
    owner = member.organisation
    own_order = run.document if run.document and run.document.principal_id == owner.pk else None
    return treasury.pay_out(
        run,
        source,
        book=REGULATION,
        amount=amount,
        purpose=purpose[:210],
        reference=reference,
        document=run.document,
        payee=owner,
        payee_name=owner.name,
        payee_inn=owner.inn,
        **(bank or details.in_force(member, own_order)),
    )


def take_back(
    run: Run, unsent: PayoutQuerySet, owner: Purse, reason: str = "Выручка остается в обеспечении."
) -> Decimal:
    found = list(unsent.select_for_update().order_by("id"))
    for each in found:
        treasury.take_back(run, each, owner, reason)
    return sum((each.amount for each in found), Decimal(0))
