"""All that clearing offers to the portal."""

from datetime import time

from clearing import (
    REGULATION,
    audit,
    kinds,
    powers,
    reminders,
    samples,
    search,
    setup_steps,
    tariffs,
)
from clearing.demo import history, seeding
from clearing.services import (
    admission,
    admission_preview,
    operational_day,
    payments,
    proceeds,
    reversals,
)
from clearing.views.access import is_participant, may_order, reads
from portal.background.jobs import JobType
from portal.banking.books import Book
from portal.market import quotes
from portal.sandbox.sample_data import TRADERS, DemoStep
from portal.web.menu import Entry, Guide, Section, is_staff
from portal.web.roles import Role
from portal.web.search import Source
from portal.wiring.manifests import Manifest

SECTION = Section(40, "Клиринг")

MANIFEST = Manifest(
    roles={REGULATION: Role("Клиринг")},
    powers=[powers.OPERATE, powers.CONTROL],
    kinds=kinds.KINDS,
    outgoing_kinds=kinds.OUTGOING_KINDS,
    text_readers=[kinds.read_terminal],
    samples=samples.SAMPLES,
    jobs=[
        JobType.daily("clearing.day", operational_day.begin_day, at=time(0)),
        JobType(
            operational_day.STEP_JOB,
            operational_day.take_due_steps,
            "Клиринг: очередной этап операционного дня",
        ),
        JobType(operational_day.DAY_OFF_JOB, operational_day.control_on_day_off),
        JobType(admission.ADMISSION_JOB, admission.admit_day),
    ],
    receivers=[(quotes.day_loaded, admission.on_day_loaded)],
    menu=[
        Entry(SECTION, "Операционный день", "clearing-desk", shown=is_staff),
        Entry(SECTION, "Участники клиринга", "clearing-members", shown=is_staff),
        Entry(SECTION, "Регистры и остатки", "clearing-registers", shown=is_participant),
        Entry(SECTION, "Договоры", "clearing-contracts", shown=reads),
        Entry(SECTION, "Поручения", "clearing-orders", shown=reads),
        Entry(SECTION, "Новое поручение", "clearing-new", shown=may_order),
        Entry(SECTION, "Платежи", "clearing-payments", shown=is_participant),
        Entry(SECTION, "Отчеты клиринга", "clearing-reports", shown=reads),
        Entry(SECTION, "Клиенты и операторы", "clearing-clients", shown=is_participant),
    ],
    guides={
        "clearing": Guide(
            40, "Оператор участника клиринга", "пополняет регистры и подает поручения"
        ),
        "controller": Guide(41, "Контролер поставки", "заявляет товар и отчитывается о поставках"),
    },
    reminders=[reminders.for_actor],
    search=[
        Source("Договоры в клиринге", search.contracts, order=40, more="clearing-contracts"),
        Source("Поручения по договору", search.orders, order=41, more="clearing-orders"),
        Source("Регистры", search.position_registers, order=42),
        Source("Клиенты участников клиринга", search.clients, order=43, more="clearing-clients"),
        Source("Банковские гарантии", search.guarantees, order=44),
        Source("Операторы участников клиринга", search.operators, order=45),
        Source("Участники клиринга", search.members, order=46, more="clearing-members"),
    ],
    setup_steps=setup_steps.STEPS,
    rates=tariffs.RATES,
    day_previews=[admission_preview.of_day],
    bank_books={
        REGULATION: Book(
            title="Клиринг товарных договоров",
            lock=operational_day.catch_up,
            receive=payments.receive,
            cancel_payout=payments.cancel_payout,
            delays=proceeds.delays,
            uncredit=reversals.uncredit,
            collect=reversals.collect,
            on_repaid=reversals.count_repayment,
        )
    },
    reversal_types=reversals.REVERSAL_TYPES,
    audit_checks=[audit.contracts],
    table_labels=audit.TABLE_LABELS,
    column_labels=audit.COLUMN_LABELS,
    sandbox_powers={powers.OPERATE: TRADERS, powers.CONTROL: ["controller"]},
    seeders=[seeding.seed],
    # Clearing's morning comes before the trading day that is loaded in the evening.
    demo_steps=[DemoStep(20, history.make_day)],
)
