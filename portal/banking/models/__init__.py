from portal.banking.models.corrections import Claim, ClaimQuerySet, Reversal
from portal.banking.models.payments import (
    REQUISITES,
    Bank,
    BankAccount,
    BankQuerySet,
    DetailsChange,
    DetailsChangeQuerySet,
    Payment,
    PaymentFile,
    Payout,
    PayoutQuerySet,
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
