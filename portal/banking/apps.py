from django.apps import AppConfig

from portal.banking import ROLE
from portal.web import menu

SECTION = menu.Section(70, "Банк", staff_only=True)


class BankingConfig(AppConfig):
    name = "portal.banking"

    def ready(self) -> None:
        from portal.banking import reminders, reversal_types, samples, search, statements  # noqa: F401
        from portal.parties.roles import ROLES, Role

        menu.add(SECTION, "Платежи по выпискам", "bank-payments", order=10)
        menu.add(SECTION, "Выплаты", "bank-payouts", order=20)
        menu.add(SECTION, "Сверка с банком", "bank-reconciliation", order=22)
        menu.add(SECTION, "Сторно и исправления", "bank-reversals", order=24)
        menu.add(SECTION, "Задолженности", "bank-claims", order=26)
        menu.add(SECTION, "Счета", "bank-accounts", order=30)
        menu.add(SECTION, "Изменения реквизитов", "bank-changes", order=40)
        menu.reminders.append(reminders.for_actor)
        ROLES[ROLE] = Role("Банковские выписки и выплаты")
