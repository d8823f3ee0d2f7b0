"""The hooks that a regulation with bank accounts gives to the shared banking code."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal

from portal.banking.models import Claim, Payment, Payout
from portal.wiring.registry import registry


@dataclass(frozen=True)
class Book:
    """The functions through which the shared banking code works on one regulation's money."""

    # Stops the book's other writers, and does its work that is due.
    lock: Callable[[], object]
    # Takes a credited payment off its owner's balance. It is given the cause for its postings, and
    # returns the id of the owner's organisation.
    uncredit: Callable[[Payment, str], int]
    # Pays what it can of a claim from the debtor's free money, and says how much that was.
    collect: Callable[[Claim, str], Decimal]
    # Raises `Refusal` for a claim that only the book itself may settle.
    require_closable: Callable[[Claim], None] = lambda claim: None
    # Returns the name under which pages show a participant's holder in the ledger.
    title_of: Callable[[str], str] = str
    # Called when a statement, or a note by staff, has covered more days of an account.
    on_statement: Callable[[], None] = lambda: None
    # Called when the creditor has got this much of a claim, through the book or outside it.
    on_repaid: Callable[[Claim, Decimal, str], None] = lambda claim, amount, cause: None
    _: KW_ONLY
    title: str = ""
    # Posts a statement's new payments. An outgoing one is already matched, if it can be.
    receive: Callable[[Sequence[Payment]], None] = lambda payments: None
    # Puts a payout back on its owner's balance, for the given reason.
    cancel_payout: Callable[[Payout, str], None] = lambda payout, reason: None
    # Returns the reasons why some of the book's payouts must wait, by the payouts' references.
    delays: Callable[[], Mapping[str, str]] = dict


def titles() -> dict[str, str]:
    return {name: book.title for name, book in registry.bank_books.items()}
