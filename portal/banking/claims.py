"""Records claims, which are debts between two parties, and what is paid or forgiven of them."""

from collections.abc import Iterable
from decimal import Decimal

from portal.banking import details
from portal.banking.models import Claim
from portal.formats.values.formatting import money
from portal.formats.values.spelling import show_date
from portal.workdays import clock


def record(
    book: str,
    type: Claim.Type,
    amount: Decimal,
    *,
    debtor: int,
    creditor: int,
    ground: str,
    reference: str = "",
) -> str:
    """Records a claim, notifies both parties, and returns a sentence for a timeline.

    It does nothing and returns "" if the amount is not positive, or if the parties are the same.
    """
    if amount <= 0 or debtor == creditor:
        return ""
    claim = Claim.objects.create(
        book=book,
        reference=reference,
        type=type,
        debtor_id=debtor,
        creditor_id=creditor,
        amount=amount,
        ground=ground[:600],
        made_at=clock.now(),
    )
    text = f"Учтена задолженность № {claim.pk} на {money(amount)} ₽: {type.label.lower()}."
    sides = f"Должник: {claim.debtor}. Кредитор: {claim.creditor}."
    for each in (claim.debtor, claim.creditor):
        details.notify(each, book, str(claim), f"{text} {sides} {ground}")
    return text


def settle(claims: Iterable[Claim], amount: Decimal, how: str) -> None:
    """Counts the amount toward the claims in turn, and adds `how` to the note of each."""
    for claim in claims:
        if (part := min(amount, claim.unpaid)) > 0:
            claim.settled, amount = claim.settled + part, amount - part
            claim.note = f"{claim.note} {show_date(clock.today())}, {money(part)} ₽: {how}".strip()
            claim.save(update_fields=["settled", "repaid", "forgiven", "note"])


def repay(claim: Claim, amount: Decimal, how: str) -> None:
    """Records that the creditor has received this much of the claim."""
    claim.repaid += amount
    settle([claim], amount, how)


def forgive(claim: Claim, how: str) -> None:
    """Records that the creditor has given up all that is still unpaid."""
    claim.forgiven += claim.unpaid
    settle([claim], claim.unpaid, how)


def cancel(claim: Claim, most: Decimal, how: str) -> Decimal:
    """Cancels up to `most` of a claim whose ground is gone, and returns the amount cancelled.

    It takes from the unpaid part first, and then from the part that was forgiven.
    """
    unpaid = min(most, claim.unpaid)
    settle([claim], unpaid, how)
    if forgiven := min(most - unpaid, claim.forgiven):
        claim.forgiven -= forgiven
        claim.save(update_fields=["forgiven"])
    return unpaid + forgiven
