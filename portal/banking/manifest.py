"""All that banking offers to the portal."""

from portal.banking import ROLE, reminders, reversal_types, samples, search, statements
from portal.web.menu import Entry, Section
from portal.web.roles import Role
from portal.web.search import Source
from portal.wiring.manifests import Manifest

SECTION = Section(70, "Банк", staff_only=True)

MANIFEST = Manifest(
    roles={ROLE: Role("Банковские выписки и выплаты")},
    kinds=[statements.KIND],
    text_readers=[statements.read_text],
    samples=samples.SAMPLES,
    menu=[
        Entry(SECTION, "Платежи по выпискам", "bank-payments", order=10),
        Entry(SECTION, "Выплаты", "bank-payouts", order=20),
        Entry(SECTION, "Сверка с банком", "bank-reconciliation", order=22),
        Entry(SECTION, "Сторно и исправления", "bank-reversals", order=24),
        Entry(SECTION, "Задолженности", "bank-claims", order=26),
        Entry(SECTION, "Счета", "bank-accounts", order=30),
        Entry(SECTION, "Изменения реквизитов", "bank-changes", order=40),
    ],
    reminders=[reminders.for_actor],
    search=[
        Source("Платежи по выпискам", search.payments, order=70, more="bank-payments"),
        Source("Выплаты", search.payouts, order=71, more="bank-payouts"),
    ],
    reversal_types=reversal_types.REVERSAL_TYPES,
)
