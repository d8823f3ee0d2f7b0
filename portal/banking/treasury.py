"""Posts payments and payouts to the ledger, in the same way for every book.

A deposit first lands on the exchange's account of unclear money. From there it is credited to a
participant, sent back or dismissed. A payout waits on the account of payouts until a statement
shows it. The caller must hold the book's lock.
"""

from collections.abc import Callable
from typing import Any, TypeVar

from portal.banking.models import Payment, Payout
from portal.formats.problems import Refusal, Rule
from portal.ledger.posting import AccountKey, move
from portal.ledger.unit_of_work import UnitOfWork
from portal.workdays import clock

ENDED = Rule("bank.payout_ended", "Эта выплата уже исполнена или отменена.")

# The exchange's own holders in every book with a bank account. `BANK` is a prefix, which the number
# of a bank account follows.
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
    """Saves a payment's new state with a note on the reason. It posts nothing."""
    payment.state, payment.note = state, note[:500]
    payment.save(update_fields=["state", "note", "credited_to", "decided_by", "times_reversed"])


def cause(payment: Payment) -> str:
    """Returns the cause of the postings that take a payment out of the unclear money.

    That happens only once, unless it is reversed, so the cause includes the count of reversals.
    """
    return f"payment/{payment.pk}/settled{payment.times_reversed or ''}"


def credit(
    work: UnitOfWork, payment: Payment, target: AccountKey, shown_as: str, note: str = ""
) -> None:
    """Moves a deposit from the unclear money to `target`, which pages call `shown_as`."""
    legs = move(work.house(UNCLEAR), target, payment.amount)
    work.post(f"Поступление по платежу {payment}", legs)
    payment.credited_to = shown_as
    settle(payment, Payment.State.CREDITED, note)


def dismiss(work: UnitOfWork, payment: Payment, note: str) -> None:
    """Marks a payment as unrelated to settlements, and sets a deposit's money aside."""
    if payment.is_incoming:
        work.post(note, move(work.house(UNCLEAR), work.house(OTHER), payment.amount))
    settle(payment, Payment.State.DISMISSED, note)


def send_back(work: UnitOfWork, payment: Payment, note: str) -> None:
    """Returns an unclear deposit to its payer as a payout."""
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
    """Posts a new line of a statement, and settles it if that is possible.

    `route` is the book's function that settles a deposit. If it raises `Unclear`, the payment waits
    for staff.
    """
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
    """Creates a `Payout` with these `fields`, and moves its amount from `source` to the payouts."""
    payout = Payout.objects.create(made_at=clock.now(), **fields)
    work.post(memo_of(payout), move(source, work.house(PAYOUTS), payout.amount), payout.reference)
    return payout


def memo_of(payout: Payout) -> str:
    return f"Выплата, платежное поручение {payout}"


def take_back(work: UnitOfWork, payout: Payout, owner: AccountKey, reason: str) -> None:
    """Cancels an open payout, and returns its money to the account `owner`."""
    # A statement locks a payout before it waits for the book, so waiting here could deadlock.
    if not Payout.objects.open().filter(pk=payout.pk).select_for_update(skip_locked=True):
        raise Refusal(ENDED())
    legs = move(work.house(PAYOUTS), owner, payout.amount)
    work.post(f"Отменена выплата {payout}. {reason}", legs, payout.reference)
    payout.is_cancelled = True
    payout.save(update_fields=["is_cancelled", "cancelled_by"])
