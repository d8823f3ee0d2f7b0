"""The exchange's own bank accounts."""

from django.db import models

from portal.banking.models.requisites import Requisites
from portal.wiring.registry import registry


class BankAccount(Requisites):
    """One of the exchange's bank accounts. Its money belongs to one book of the ledger."""

    book = models.CharField(max_length=30)
    takes_deposits = models.BooleanField(
        "Клиринговый счет",
        default=True,
        help_text="Деньги с других счетов зачисляются участнику только по его письму.",
    )

    class Meta:
        verbose_name = "счет"
        constraints = [
            models.UniqueConstraint(
                fields=["bank_account"],
                name="bank_account_once",
                violation_error_message="Этот счет уже добавлен.",
            )
        ]

    def __str__(self) -> str:
        return f"{self.bank_account}, {self.bank_name}"

    @property
    def details_title(self) -> str:
        return f"Счет биржи {self.bank_account}"

    @property
    def book_title(self) -> str:
        return registry.bank_books[self.book].title
