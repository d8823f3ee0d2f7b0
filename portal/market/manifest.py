"""Lists all that the market offers to the portal."""

from portal.market import ROLE, kinds, rates, reminders, search, setup_steps
from portal.web.menu import Entry, Section, is_staff
from portal.web.roles import Role
from portal.web.search import Source
from portal.wiring.manifests import Manifest

SECTION = Section(30, "Биржевые торги")

MANIFEST = Manifest(
    roles={ROLE: Role("Торговые дни и тарифы")},
    kinds=[kinds.TRADING_DAY, kinds.BULLETIN],
    menu=[
        Entry(SECTION, "Бюллетень", "market", order=20),
        Entry(SECTION, "Торговые дни", "market-days", order=30, shown=is_staff),
        Entry(SECTION, "Тарифы и сроки", "rates", order=40, shown=is_staff),
    ],
    public_pages={"market": "Бюллетень по итогам торгов"},
    reminders=[reminders.for_actor],
    search=[
        Source("Инструменты", search.instruments, order=30, more="market"),
    ],
    setup_steps=setup_steps.STEPS,
    rates=rates.MARKET_RATES,
)
