"""Recording a debt between two parties, and what is paid of it."""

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
    """Tells both parties, and returns a sentence for a timeline. Zero is no claim."""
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
    """Counts the amount toward the claims in turn."""
    for claim in claims:
        if (part := min(amount, claim.unpaid)) > 0:
            claim.settled, amount = claim.settled + part, amount - part
            claim.note = f"{claim.note} {show_date(clock.today())}, {money(part)} ₽: {how}".strip()
            claim.save(update_fields=["settled", "repaid", "forgiven", "note"])


def repay(claim: Claim, amount: Decimal, how: str) -> None:
    claim.repaid += amount
    settle([claim], amount, how)


def forgive(claim: Claim, how: str) -> None:
    claim.forgiven += claim.unpaid
    settle([claim], claim.unpaid, how)


def cancel(claim: Claim, most: Decimal, how: str) -> Decimal:
    """For a debt whose ground is gone: what is unpaid, then what was forgiven. Says how much."""
    unpaid = min(most, claim.unpaid)
    settle([claim], unpaid, how)
    if forgiven := min(most - unpaid, claim.forgiven):
        claim.forgiven -= forgiven
        claim.save(update_fields=["forgiven"])
    return unpaid + forgiven
