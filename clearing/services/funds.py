"""Money crossing the clearing house's border: credits of payments, payouts and returns."""

from collections.abc import Mapping
from decimal import Decimal

from clearing import REGULATION
from clearing.models import Demand, Member, Register
from clearing.services.run import Run
from portal.banking.models import Payment, Payout, PayoutQuerySet
from portal.ledger.posting import Purse, move


def _cause(payment: Payment) -> str:
    """A payment leaves the unclear money once, whichever way it goes."""
    return f"payment/{payment.pk}/settled"


def settle(payment: Payment, state: Payment.State, note: str) -> None:
    payment.state, payment.note = state, note[:500]
    payment.save(update_fields=["state", "note", "credited_to", "decided_by"])


def credit(
    run: Run, payment: Payment, register: Register, note: str = "", demand: Demand | None = None
) -> None:
    with run.because(_cause(payment), run.document):
        run.post(
            f"Поступление по платежу {payment}",
            move(run.house("unclear"), register.purse(), payment.amount),
        )
    payment.credited_to = register.number
    settle(payment, Payment.State.CREDITED, note)
    if demand:
        demand.paid += payment.amount
        demand.is_open = bool(demand.unpaid)
        demand.save()


def dismiss(run: Run, payment: Payment, note: str) -> None:
    if payment.is_incoming:
        with run.because(_cause(payment)):
            run.post(note, move(run.house("unclear"), run.house("other"), payment.amount))
    settle(payment, Payment.State.DISMISSED, note)


def send_back(run: Run, payment: Payment, note: str) -> None:
    purpose = f"Возврат средств по платежному поручению {payment}. НДС не облагается"
    with run.because(_cause(payment)):
        payee = {
            "payee_id": payment.party_id,
            "payee_name": payment.party_name,
            "payee_inn": payment.party_inn,
        }
        _pay(
            run, run.house("unclear"), payment.amount, purpose, "", {**payee, **payment.requisites}
        )
    settle(payment, Payment.State.RETURNED, note)


def pay_out(
    run: Run,
    source: Purse,
    amount: Decimal,
    purpose: str,
    reference: str = "",
    bank: Mapping[str, str] | None = None,
) -> Payout:
    """To the bank account that its owner has on file, unless another is given."""
    member: Member | None = run.member(source.organisation_id)
    assert member is not None
    owner = member.organisation
    payee = {"payee_id": owner.pk, "payee_name": owner.name, "payee_inn": owner.inn}
    return _pay(run, source, amount, purpose, reference, {**payee, **(bank or member.requisites)})


def take_back(run: Run, unsent: PayoutQuerySet, owner: Purse) -> Decimal:
    found = list(unsent.select_for_update().order_by("id"))
    for each in found:
        run.post(
            f"Отменена выплата {each}",
            move(run.house("payouts"), owner, each.amount),
            each.reference,
        )
        each.is_cancelled = True
        each.save(update_fields=["is_cancelled"])
    return sum((each.amount for each in found), Decimal(0))


def _pay(
    run: Run,
    source: Purse,
    amount: Decimal,
    purpose: str,
    reference: str,
    payee: Mapping[str, object],
) -> Payout:
    payout = Payout.objects.create(
        book=REGULATION,
        amount=amount,
        purpose=purpose[:210],
        reference=reference,
        document=run.document,
        made_at=run.now,
        **payee,
    )
    run.post(
        f"Выплата, платежное поручение {payout}",
        move(source, run.house("payouts"), amount),
        reference,
    )
    return payout
