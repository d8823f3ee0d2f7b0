"""All that the apps offer, gathered from their manifests when Django starts."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import TYPE_CHECKING, TypeVar

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured

from portal.wiring.manifests import Manifest

if TYPE_CHECKING:
    from portal.audit.checks import AuditCheck, ChainSource
    from portal.background.duties import Duty
    from portal.background.jobs import JobType
    from portal.banking.books import Book
    from portal.banking.reversals import ReversalType
    from portal.documents.kinds import Kind, OutgoingKind, TextReader
    from portal.documents.samples import Maker
    from portal.market.day_loading import DayPreview
    from portal.market.rates import RateType
    from portal.parties.powers import Power
    from portal.sandbox.sample_data import DemoStep, Seeder
    from portal.web.checklist import SetupStep
    from portal.web.menu import Banner, Entry, Guide, ReminderSource
    from portal.web.roles import Role
    from portal.web.search import Source

T = TypeVar("T")


class Registry:
    """Holds the contents of all manifests. `Manifest` says what each collection is for.

    A dictionary's key is the code or the name under which its items are stored in the database.
    """

    def __init__(self) -> None:
        self.roles: dict[str, Role] = {}
        self.powers: dict[str, Power] = {}
        self.kinds: dict[str, Kind] = {}
        self.outgoing_kinds: dict[str, OutgoingKind] = {}
        self.text_readers: list[TextReader] = []
        self.samples: dict[str, Maker] = {}
        self.jobs: dict[str, JobType] = {}
        self.duties: dict[str, Duty] = {}
        self.menu: list[Entry] = []
        self.public_pages: dict[str, str] = {}
        self.guides: dict[str, Guide] = {}
        self.banners: list[Banner] = []
        self.reminders: list[ReminderSource] = []
        self.search: list[Source] = []
        self.setup_steps: list[SetupStep] = []
        self.operator_name: Callable[[], str] = lambda: settings.OPERATOR_NAME
        self.rates: dict[str, RateType] = {}
        self.tariffs: dict[str, Decimal] = {}
        self.day_previews: list[DayPreview] = []
        self.bank_books: dict[str, Book] = {}
        self.reversal_types: dict[str, ReversalType] = {}
        self.audit_chains: list[ChainSource] = []
        self.audit_checks: list[AuditCheck] = []
        self.table_labels: dict[str, str] = {}
        self.column_labels: dict[str, str] = {}
        # The keys are a sample account, and the accounts of a principal and of its agent.
        self.sandbox_powers: dict[str, list[Power]] = defaultdict(list)
        self.sandbox_delegations: dict[tuple[str, str], list[Power]] = defaultdict(list)
        self.seeders: list[Seeder] = []
        self.demo_steps: list[DemoStep] = []

    def add(self, manifest: Manifest) -> None:
        """Takes in one app's manifest. A code or a name that is taken stops the start."""
        self._add_documents(manifest)
        self._add_background_work(manifest)
        self._add_pages(manifest)
        self._add_money(manifest)
        self._add_audit(manifest)
        self._add_sandbox(manifest)

    def _add_documents(self, new: Manifest) -> None:
        _put("role", self.roles, new.roles.items())
        _put("power", self.powers, ((each.code, each) for each in new.powers))
        _put("kind", self.kinds, ((each.code, each) for each in new.kinds))
        _put("kind", self.outgoing_kinds, ((each.code, each) for each in new.outgoing_kinds))
        _put("sample of", self.samples, ((each.format.code, each.make) for each in new.samples))
        self.text_readers += new.text_readers

    def _add_background_work(self, new: Manifest) -> None:
        _put("job", self.jobs, ((each.name, each) for each in new.jobs))
        _put("duty", self.duties, ((each.name, each) for each in new.duties))
        for signal, receiver in new.receivers:
            signal.connect(receiver, weak=False)

    def _add_pages(self, new: Manifest) -> None:
        self.menu += new.menu
        self.menu.sort(key=lambda entry: (entry.section, entry.order))
        self.search += new.search
        self.search.sort(key=lambda source: source.order)
        self.setup_steps += new.setup_steps
        self.setup_steps.sort()
        _put("public page", self.public_pages, new.public_pages.items())
        _put("guide", self.guides, new.guides.items())
        self.banners += new.banners
        self.reminders += new.reminders
        self.operator_name = new.operator_name or self.operator_name

    def _add_money(self, new: Manifest) -> None:
        _put("rate", self.rates, new.rates.items())
        _put("tariff", self.tariffs, ((each.name, each.by_regulation) for each in new.tariffs))
        _put("bank book", self.bank_books, new.bank_books.items())
        _put("reversal type", self.reversal_types, new.reversal_types.items())
        self.day_previews += new.day_previews

    def _add_audit(self, new: Manifest) -> None:
        self.audit_chains += new.audit_chains
        self.audit_checks += new.audit_checks
        _put("label of the table", self.table_labels, new.table_labels.items())
        _put("label of the column", self.column_labels, new.column_labels.items())

    def _add_sandbox(self, new: Manifest) -> None:
        for power, accounts in new.sandbox_powers.items():
            for account in accounts:
                self.sandbox_powers[account].append(power)
        for power, principal, agent in new.sandbox_delegations:
            self.sandbox_delegations[principal, agent].append(power)
        self.seeders += new.seeders
        if new.demo_steps:
            self.demo_steps += new.demo_steps
            self.demo_steps.sort(key=lambda step: step.order)


def _put(what: str, known: dict[str, T], items: Iterable[tuple[str, T]]) -> None:
    for key, item in items:
        if known.setdefault(key, item) != item:
            raise ImproperlyConfigured(f"The {what} {key!r} is declared twice.")


registry = Registry()
