"""Enrols firms, credits the money that they pay in, and takes back their failed payouts."""

import re
from collections.abc import Sequence

from django.db import transaction

from portal.banking import payouts, treasury
from portal.banking.models import Payment, Payout
from portal.formats.problems import Refusal
from portal.formats.values.spelling import latin
from portal.parties.models import Person
from wheatfutures import REGULATION
from wheatfutures.models import Firm, Sale
from wheatfutures.rules.accounts import DECIDED
from wheatfutures.services import funds, unit_of_work
from wheatfutures.services.unit_of_work import FuturesUnitOfWork

_SALE = re.compile("EXW[0-9]{9}")
_GOODS = re.compile("пшениц|поставк|товар|купли")


@transaction.atomic
def enrol(firm: Firm) -> None:
    """Saves a firm, and opens its own section if it has none."""
    firm.save()
    firm.sections.get_or_create(client_name="", defaults={"code": firm.organisation.code})


def cancel_payout(payout: Payout, reason: str) -> None:
    """Returns a withdrawal that will not be paid to the firm's account."""
    # Only a withdrawal has a document. Any other payout returns money that was never credited.
    if not (payout.document_id and payout.payee_id):
        raise Refusal(payouts.NO_BALANCE())
    firm = Firm.objects.get(pk=payout.payee_id)
    with unit_of_work.begin(f"payout/{payout.pk}/cancelled") as work:
        treasury.take_back(work, payout, funds.account_key(firm.pk), reason)
        work.touched_firms.add(firm.pk)


def receive(payments: Sequence[Payment]) -> None:
    """Takes in a statement's new payments, and credits those that come from firms."""
    with unit_of_work.begin(f"payments/{payments[0].pk}", payments[0].statement_id) as work:
        for payment in payments:
            treasury.receive(work, payment, _credit_payer)


def _credit_payer(work: FuturesUnitOfWork, payment: Payment) -> None:
    """Credits a firm's payment whatever its purpose, since the account is for futures alone."""
    firm = Firm.objects.select_related("organisation").filter(pk=payment.party_id or 0).first()
    if firm is None:
        raise treasury.Unclear("Плательщик с таким ИНН не расчетная фирма.")
    _credit(work, payment, firm)


def _credit(work: FuturesUnitOfWork, payment: Payment, firm: Firm, note: str = "") -> None:
    """Credits a payment, and blocks it for the purchases that it names and is in time for."""
    with work.counting_for(payment.day):
        treasury.credit(work, payment, funds.account_key(firm.pk), firm.organisation.code, note)
        left = payment.amount
        for sale in named_purchases(payment, firm):
            if payment.day <= sale.pay_by(work.calendar).date():
                part = min(left, sale.value - work.earmarked(sale))
                work.earmark(sale, part)
                left -= part
    work.touched_firms.add(firm.pk)


def sale_numbers(payment: Payment) -> list[str]:
    """Returns the numbers of the sales that a payment's purpose names."""
    return _SALE.findall(latin(payment.purpose))


def named_purchases(payment: Payment, firm: Firm) -> list[Sale]:
    """Returns the unpaid purchases that a payment is for, in the order in which they get it.

    A payment for wheat that names no sale goes first to a purchase of exactly its sum, then to the
    signed ones, then to those that it covers.
    """
    numbers, text = sale_numbers(payment), payment.purpose.lower()
    is_payment, is_margin = "оплат" in text, "обеспечен" in text
    unpaid = (
        Sale.objects.open().filter(buyer__firm=firm, paid_at=None).with_details().order_by("id")
    )
    if numbers and (is_payment or not is_margin):
        return sorted(unpaid.numbered(numbers), key=lambda each: numbers.index(each.number))
    if is_payment and not is_margin and _GOODS.search(text):
        return sorted(
            unpaid,
            key=lambda each: (
                each.value != payment.amount,
                bool(each.unsigned_sides()),
                each.value > payment.amount,
            ),
        )
    return []


def decide_payment(
    payment_id: int, state: Payment.State, firm: Firm | None, note: str, by: Person
) -> None:
    """Carries out the staff's decision to credit, return or dismiss an unclear payment."""
    with unit_of_work.begin(unit_of_work.repeatable_cause(f"payment/{payment_id}")) as work:
        payment = Payment.objects.get(pk=payment_id, account__book=REGULATION)
        if payment.state != Payment.State.UNCLEAR:
            raise Refusal(DECIDED())
        payment.decided_by = by
        if payment.is_incoming and firm:
            _credit(work, payment, firm, note)
        elif payment.is_incoming and state == Payment.State.RETURNED:
            treasury.send_back(work, payment, note)
        else:
            treasury.dismiss(work, payment, note)
