"""How payments and payouts are posted, in whichever book. The caller holds that book's lock."""

from collections.abc import Callable
from typing import Any, TypeVar

from portal.banking.models import Payment, Payout
from portal.formats.problems import Refusal, Rule
from portal.ledger.posting import AccountKey, move
from portal.ledger.unit_of_work import UnitOfWork
from portal.workdays import clock

ENDED = Rule("bank.payout_ended", "Эта выплата уже исполнена или отменена.")

# The holders that every book with a bank account has, and the prefix of each such account's.
UNCLEAR, PAYOUTS, OTHER, CLAIMS, BANK = "unclear", "payouts", "other", "claims", "bank:"
HOUSE = {
    UNCLEAR: "Невыясненные поступления",
    PAYOUTS: "Выплаты, не подтвержденные банком",
    OTHER: "Не относится к расчетам",
    CLAIMS: "Задолженность участников перед биржей",
}


WorkT = TypeVar("WorkT", bound=UnitOfWork)


class Unclear(Exception):
    """A payment must wait for staff. The message says why, to them and to the payer."""


def settle(payment: Payment, state: Payment.State, note: str) -> None:
    payment.state, payment.note = state, note[:500]
    payment.save(update_fields=["state", "note", "credited_to", "decided_by", "times_reversed"])


def cause(payment: Payment) -> str:
    """Names the postings by which it leaves the unclear money: once, unless that is reversed."""
    return f"payment/{payment.pk}/settled{payment.times_reversed or ''}"


def credit(
    work: UnitOfWork, payment: Payment, target: AccountKey, shown_as: str, note: str = ""
) -> None:
    legs = move(work.house(UNCLEAR), target, payment.amount)
    work.post(f"Поступление по платежу {payment}", legs)
    payment.credited_to = shown_as
    settle(payment, Payment.State.CREDITED, note)


def dismiss(work: UnitOfWork, payment: Payment, note: str) -> None:
    if payment.is_incoming:
        work.post(note, move(work.house(UNCLEAR), work.house(OTHER), payment.amount))
    settle(payment, Payment.State.DISMISSED, note)


def send_back(work: UnitOfWork, payment: Payment, note: str) -> None:
    pay_out(
        work,
        work.house(UNCLEAR),
        book=payment.account.book,
        amount=payment.amount,
        purpose=f"Возврат средств по платежному поручению {payment}. НДС не облагается",
        payee_id=payment.party_id,
        payee_name=payment.party_name,
        payee_inn=payment.party_inn,
        **payment.requisites,
    )
    settle(payment, Payment.State.RETURNED, note)


def receive(
    work: WorkT,
    payment: Payment,
    route: Callable[[WorkT, Payment], None],
    dismiss: Callable[[WorkT, Payment, str], None] = dismiss,
) -> None:
    """Posts a line of a statement. `route` settles a deposit, or raises `Unclear`."""
    unclear, is_matched = work.house(UNCLEAR), payment.state == Payment.State.MATCHED
    bank = unclear._replace(holder=BANK + payment.account.bank_account, is_outside=True)
    if payment.is_incoming:
        work.post(f"Поступление на счет, платеж {payment}", move(bank, unclear, payment.amount))
    else:
        source = work.house(PAYOUTS if is_matched else OTHER)
        work.post(f"Списание со счета, платеж {payment}", move(source, bank, payment.amount))
    if is_matched:
        return
    if payment.party_id == unclear.organisation_id:
        dismiss(work, payment, "Перевод между счетами клиринговой организации")
        return
    try:
        _require_deposit(payment)
        route(work, payment)
    except Unclear as doubt:
        settle(payment, Payment.State.UNCLEAR, str(doubt))


def _require_deposit(payment: Payment) -> None:
    if payment.has_twin:
        raise Unclear("Уже есть платеж с теми же номером, датой и суммой: не повтор ли это?")
    if not payment.is_incoming:
        raise Unclear("Списание не соответствует ни одной выплате.")
    if not payment.account.takes_deposits:
        raise Unclear("Деньги поступили не на клиринговый счет.")


def pay_out(work: UnitOfWork, source: AccountKey, **fields: Any) -> Payout:
    """`fields` are the payout's."""
    payout = Payout.objects.create(made_at=clock.now(), **fields)
    work.post(memo_of(payout), move(source, work.house(PAYOUTS), payout.amount), payout.reference)
    return payout


def memo_of(payout: Payout) -> str:
    return f"Выплата, платежное поручение {payout}"


def take_back(work: UnitOfWork, payout: Payout, owner: AccountKey, reason: str) -> None:
    # A statement locks a payout before it waits for the book, so waiting here could deadlock.
    if not Payout.objects.open().filter(pk=payout.pk).select_for_update(skip_locked=True):
        raise Refusal(ENDED())
    legs = move(work.house(PAYOUTS), owner, payout.amount)
    work.post(f"Отменена выплата {payout}. {reason}", legs, payout.reference)
    payout.is_cancelled = True
    payout.save(update_fields=["is_cancelled", "cancelled_by"])
