from django.apps import AppConfig
from django.db.models.signals import post_migrate

from portal.web import menu


class AuditConfig(AppConfig):
    name = "portal.audit"

    def ready(self) -> None:
        from portal.audit import checks, core, digests, staff_journal, triggers  # noqa: F401
        from portal.banking import details

        post_migrate.connect(triggers.install, sender=self)
        checks.chain_sources += [core.ledger_chains, staff_journal.chain]
        checks.checks += [core.balances, core.outcomes, core.signatures, details.unrecorded]
        menu.add(menu.STAFF, "Журнал действий", "staff-actions", order=74)
        menu.add(menu.STAFF, "Журнал доступа", "visits", order=75)
