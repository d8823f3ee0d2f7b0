"""Lists all that the OTC registry offers to the portal."""

from datetime import time

from otcregistry import EXTRACTS, REGULATION, audit, demo, kinds, powers, reminders, samples, search
from otcregistry.services import statistics
from portal.background.jobs import JobType
from portal.sandbox.sample_data import TRADERS, Delegation, DemoStep
from portal.web.menu import Entry, Guide, Section, is_staff
from portal.web.roles import Role
from portal.web.search import Source
from portal.wiring.manifests import Manifest

SECTION = Section(20, "Внебиржевые договоры")

MANIFEST = Manifest(
    roles={REGULATION: Role("Внебиржевые договоры")},
    powers=[powers.REPORT, powers.EXTRACT],
    kinds=kinds.KINDS,
    outgoing_kinds=kinds.OUTGOING_KINDS,
    samples=samples.SAMPLES,
    jobs=[JobType.daily("otc.publish_figures", statistics.publish, at=time(0))],
    menu=[
        Entry(
            SECTION,
            "Товарные позиции",
            "otc-positions",
            shown=lambda actor: actor.reads(REGULATION),
        ),
        Entry(
            SECTION,
            "Новый отчет",
            "compose",
            ("OTCContractReport",),
            shown=lambda actor: actor.holds(powers.REPORT),
        ),
        Entry(
            SECTION, "Запросы выписок", "otc-requests", shown=lambda actor: actor.reads(EXTRACTS)
        ),
        Entry(SECTION, "Прием на носителе", "otc-media", shown=is_staff),
        Entry(SECTION, "Технические работы", "otc-maintenance", shown=is_staff),
        Entry(SECTION, "Бланки доверенностей", "otc-papers"),
    ],
    public_pages={"otc-statistics": "Статистика внебиржевых договоров"},
    guides={
        "clerk": Guide(
            20, "Сотрудник по отчетности", "сообщает о внебиржевых договорах своей организации"
        ),
        "agent": Guide(21, "Агент", "отчитывается за других по доверенности"),
    },
    reminders=[reminders.for_actor],
    search=[
        Source("Внебиржевые товарные позиции", search.positions, order=20, more="otc-positions"),
    ],
    audit_chains=[audit.chains],
    audit_checks=[audit.check_positions],
    table_labels=audit.TABLE_LABELS,
    column_labels=audit.COLUMN_LABELS,
    sandbox_powers={powers.REPORT: TRADERS, powers.EXTRACT: TRADERS},
    sandbox_delegations=[Delegation(powers.REPORT, principal="seller", agent="agent")],
    demo_steps=[DemoStep(30, demo.make_day)],
)
