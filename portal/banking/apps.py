from django.apps import AppConfig

from portal.web import menu

SECTION = menu.Section(70, "Банк", staff_only=True)


class BankingConfig(AppConfig):
    name = "portal.banking"

    def ready(self) -> None:
        from portal.banking import statements  # noqa: F401

        menu.add(SECTION, "Платежи по выпискам", "bank-payments", order=10)
        menu.add(SECTION, "Выплаты", "bank-payouts", order=20)
        menu.add(SECTION, "Счета", "bank-accounts", order=30)
