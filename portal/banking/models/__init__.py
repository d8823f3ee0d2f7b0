"""The tables of bank accounts, statements, payments, payouts, reversals and claims."""

from portal.banking.models.accounts import BankAccount
from portal.banking.models.corrections import Claim, ClaimQuerySet, Reversal
from portal.banking.models.payments import Payment
from portal.banking.models.payouts import PaymentFile, Payout, PayoutQuerySet
from portal.banking.models.requisites import (
    REQUISITES,
    Bank,
    BankQuerySet,
    DetailsChange,
    DetailsChangeQuerySet,
    Requisites,
)
from portal.banking.models.statements import Statement

__all__ = [
    "REQUISITES",
    "Bank",
    "BankAccount",
    "BankQuerySet",
    "Claim",
    "ClaimQuerySet",
    "DetailsChange",
    "DetailsChangeQuerySet",
    "Payment",
    "PaymentFile",
    "Payout",
    "PayoutQuerySet",
    "Requisites",
    "Reversal",
    "Statement",
]
