"""All that the wheat futures offer to the portal."""

from datetime import time

from portal.background.jobs import JobType
from portal.banking.books import Book
from portal.sandbox.sample_data import TRADERS, DemoStep
from portal.web.menu import Entry, Guide, Section, is_staff
from portal.web.roles import Role
from portal.web.search import Source
from portal.wiring.manifests import Manifest
from wheatfutures import (
    REGULATION,
    audit,
    demo,
    kinds,
    powers,
    reminders,
    samples,
    search,
    setup_steps,
    tariffs,
)
from wheatfutures.services import accounts, reversals, schedule, unit_of_work
from wheatfutures.views.access import is_firm, may_read

SECTION = Section(60, "Фьючерсы")

MANIFEST = Manifest(
    roles={REGULATION: Role("Фьючерсы")},
    powers=[powers.SETTLE],
    kinds=kinds.KINDS,
    outgoing_kinds=kinds.OUTGOING_KINDS,
    text_readers=[kinds.read_notices],
    samples=samples.SAMPLES,
    jobs=[
        JobType.daily("futures.midnight", schedule.start_day, at=time(0)),
        JobType(
            schedule.PAIRING_JOB, schedule.pair_deliveries, "Фьючерсы: подбор пар для поставки"
        ),
        JobType(schedule.POSTPONED_PAIRING_JOB, schedule.pair_deliveries),
        JobType(
            schedule.SETTLEMENT_JOB,
            schedule.settle_deliveries,
            "Фьючерсы: вечерние расчеты по поставкам",
        ),
        JobType(schedule.POSTPONED_SETTLEMENT_JOB, schedule.settle_deliveries),
        JobType(schedule.UNPAID_JOB, schedule.end_unpaid),
    ],
    menu=[
        Entry(SECTION, "Ведение фьючерсов", "futures-desk", shown=is_staff),
        Entry(SECTION, "Счет и позиции", "futures-account", shown=is_firm),
        Entry(SECTION, "Маржа и сделки", "futures-margin", shown=may_read),
        Entry(SECTION, "Поставки пшеницы", "futures-sales", shown=may_read),
        Entry(SECTION, "Контракты и элеваторы", "futures-contracts", shown=may_read),
    ],
    public_pages={"futures-contracts": "Фьючерсы на пшеницу"},
    guides={"firm": Guide(60, "Расчетная фирма", "ведет фьючерсы на пшеницу от маржи до поставки")},
    reminders=[reminders.for_actor],
    search=[
        Source("Фьючерсные контракты", search.contracts, order=60),
        Source("Поставки пшеницы", search.sales, order=61, more="futures-sales"),
        Source("Разделы позиций по фьючерсам", search.sections, order=62),
        Source("Сделки с фьючерсами", search.trades, order=63, more="futures-trades"),
        Source("Элеваторы", search.elevators, order=64),
    ],
    setup_steps=setup_steps.STEPS,
    rates=tariffs.RATES,
    tariffs=[tariffs.VAT],
    bank_books={
        REGULATION: Book(
            title="Фьючерсы на пшеницу",
            lock=unit_of_work.lock,
            receive=accounts.receive,
            cancel_payout=accounts.cancel_payout,
            uncredit=reversals.uncredit,
            collect=reversals.collect,
            require_closable=reversals.require_closable,
            title_of=lambda holder: "Фьючерсный счет",
            on_statement=schedule.after_statement,
        )
    },
    reversal_types=reversals.REVERSAL_TYPES,
    audit_checks=[audit.check_positions],
    table_labels=audit.TABLE_LABELS,
    column_labels=audit.COLUMN_LABELS,
    sandbox_powers={powers.SETTLE: TRADERS},
    seeders=[demo.seed],
    demo_steps=[DemoStep(50, demo.make_day)],
)
