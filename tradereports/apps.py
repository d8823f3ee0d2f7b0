from functools import partial

from django.apps import AppConfig

from portal.market.apps import SECTION
from portal.web import menu
from tradereports import REGULATION


class TradeReportsConfig(AppConfig):
    name = "tradereports"

    def ready(self) -> None:
        from portal.documents import kinds
        from portal.market import quotes
        from portal.parties.roles import ROLES, Role
        from tradereports import demo, samples, search  # noqa: F401
        from tradereports.documents import frame
        from tradereports.documents.formats import REPORTS
        from tradereports.services import issuing

        for report in REPORTS.values():
            kinds.register_outgoing(
                report.code, report.title, tree=report.root, xsd=partial(frame.xsd, report)
            )
        quotes.listeners.append(issuing.on_quotes)
        menu.add(
            SECTION,
            "Отчеты по торгам",
            "trade-reports",
            order=10,
            shown=lambda actor: actor.reads(REGULATION),
        )
        menu.guides["trader"] = menu.Guide(
            30, "Участник торгов", "получает отчеты по торгам и читает бюллетень"
        )
        menu.public_pages["report-template"] = "Шаблон для печати отчетов"
        ROLES["trades"] = Role("Отчеты по торгам")
