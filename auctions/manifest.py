"""All that the auctions offer to the portal."""

from datetime import time

from auctions import (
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
from auctions.services import (
    closing,
    extracts,
    fees,
    proposal_decisions,
    scheduling,
    series,
    suspension,
)
from auctions.views.access import is_participant, reads, sees_proposals
from portal.background import uptime
from portal.background.jobs import JobType
from portal.sandbox.sample_data import TRADERS, DemoStep
from portal.web.menu import Entry, Guide, Section, is_staff
from portal.web.roles import Role
from portal.web.search import Source
from portal.wiring.manifests import Manifest

SECTION = Section(50, "Аукционы")

MANIFEST = Manifest(
    roles={REGULATION: Role("Аукционы")},
    powers=[powers.PROPOSE, powers.BID, powers.WATCH],
    kinds=kinds.KINDS,
    outgoing_kinds=kinds.OUTGOING_KINDS,
    samples=samples.SAMPLES,
    jobs=[
        JobType(scheduling.CLOSE_JOB, closing.close_when_due, "Аукционы: конец мини-сессии"),
        JobType(extracts.ISSUE_JOB, extracts.issue_for_day),
        JobType(proposal_decisions.UNANSWERED_JOB, proposal_decisions.accept_if_still_waiting),
        JobType.daily("auctions.yearly_fee", fees.charge_yearly, at=time(0, 5)),
        JobType.daily("auctions.series", series.extend_all, at=time(0, 10)),
    ],
    receivers=[(uptime.outage_found, suspension.after_outage)],
    menu=[
        Entry(SECTION, "Ведение аукционов", "auction-desk", shown=is_staff),
        Entry(SECTION, "Мини-сессии", "auctions", shown=reads),
        Entry(SECTION, "Предложения", "auction-proposals", shown=sees_proposals),
        Entry(SECTION, "Заявки", "auction-bids", shown=reads),
        Entry(SECTION, "Договоры с аукционов", "auction-contracts", shown=reads),
        Entry(SECTION, "Обращения", "auction-petitions", shown=reads),
        Entry(SECTION, "Запросы биржи", "auction-inquiries", shown=reads),
        Entry(SECTION, "Допуск и сборы", "auction-account", shown=is_participant),
        Entry(SECTION, "Участники аукционов", "auction-participants", shown=is_staff),
        Entry(SECTION, "Ведомости и товары", "auction-public", shown=reads),
    ],
    public_pages={"auction-public": "Расписание аукционов"},
    guides={
        "customer": Guide(
            50, "Заказчик аукционов", "объявляет аукционы и отчитывается о поставках"
        ),
        "bidder": Guide(51, "Участник аукционов", "подает заявки в мини-сессиях"),
    },
    reminders=[reminders.for_actor],
    search=[
        Source("Мини-сессии", search.sessions, order=50, more="auctions"),
        Source("Предложения об аукционах", search.proposals, order=51, more="auction-proposals"),
        Source("Договоры с аукционов", search.contracts, order=52, more="auction-contracts"),
        Source("Заявки на аукционах", search.bids, order=53),
        Source("Обращения участников аукционов", search.petitions, order=54),
        Source("Запросы биржи об аукционах", search.inquiries, order=55),
    ],
    setup_steps=setup_steps.STEPS,
    rates=tariffs.RATES,
    tariffs=tariffs.TARIFFS,
    audit_chains=[audit.chains],
    audit_checks=[audit.check_results],
    table_labels=audit.TABLE_LABELS,
    column_labels=audit.COLUMN_LABELS,
    sandbox_powers={powers.BID: TRADERS, powers.PROPOSE: ["customer"]},
    seeders=[demo.seed],
    # The mini-sessions open a demo's day.
    demo_steps=[DemoStep(10, demo.make_day)],
)
