"""Lists all that the trade reports offer to the portal."""

from portal.market import quotes
from portal.market.manifest import SECTION
from portal.sandbox.sample_data import TRADERS, DemoStep
from portal.web.menu import Entry, Guide
from portal.web.roles import Role
from portal.web.search import Source
from portal.wiring.manifests import Manifest
from tradereports import REGULATION, demo, kinds, powers, samples, search
from tradereports.services import issuing

MANIFEST = Manifest(
    roles={REGULATION: Role("Отчеты по торгам")},
    powers=[powers.RECEIVE],
    outgoing_kinds=kinds.OUTGOING_KINDS,
    samples=samples.SAMPLES,
    receivers=[(quotes.day_loaded, issuing.on_day_loaded)],
    menu=[
        Entry(
            SECTION,
            "Отчеты по торгам",
            "trade-reports",
            order=10,
            shown=lambda actor: actor.reads(REGULATION),
        )
    ],
    public_pages={"report-template": "Шаблон для печати отчетов"},
    guides={"trader": Guide(30, "Участник торгов", "получает отчеты по торгам и читает бюллетень")},
    search=[
        Source("Отчеты по торгам", search.reports, order=31),
        Source("Договоры биржевых торгов", search.trades, order=32),
        Source("Заявки биржевых торгов", search.bids, order=33),
    ],
    sandbox_powers={powers.RECEIVE: TRADERS},
    demo_steps=[DemoStep(40, demo.make_day)],
)
