from django.apps import AppConfig

from portal.web import menu


class AuditConfig(AppConfig):
    name = "portal.audit"

    def ready(self) -> None:
        from portal.audit import checks, core, digests  # noqa: F401

        checks.chain_sources.append(core.ledger_chains)
        checks.checks += [core.balances, core.outcomes, core.signatures]
        menu.add(menu.STAFF, "Журнал доступа", "visits", order=75)
