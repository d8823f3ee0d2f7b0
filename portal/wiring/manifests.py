"""The declaration in which an app lists all that it offers to the portal."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from django.dispatch import Signal

    from portal.audit.checks import AuditCheck, ChainSource
    from portal.background.duties import Duty
    from portal.background.jobs import JobType
    from portal.banking.books import Book
    from portal.banking.reversals import ReversalType
    from portal.documents.kinds import Kind, OutgoingKind, TextReader
    from portal.documents.samples import Sample
    from portal.market.day_loading import DayPreview
    from portal.market.rates import RateType, Tariff
    from portal.parties.powers import Power
    from portal.sandbox.sample_data import Delegation, DemoStep, Seeder
    from portal.web.checklist import SetupStep
    from portal.web.menu import Banner, Entry, Guide, ReminderSource
    from portal.web.roles import Role
    from portal.web.search import Source


@dataclass(frozen=True, kw_only=True)
class Manifest:
    """All that one app offers. Its routes are in its `urls.py`, as in any Django app."""

    # Staff roles by their codes, and the powers that a participant's mandate can give.
    roles: Mapping[str, Role] = field(default_factory=dict)
    powers: Sequence[Power] = ()

    # The documents that the app takes and issues, and its readers of formats of its own.
    kinds: Sequence[Kind] = ()
    outgoing_kinds: Sequence[OutgoingKind] = ()
    text_readers: Sequence[TextReader] = ()
    samples: Sequence[Sample] = ()

    # Work that falls due at a time, work that is looked for, and listeners to signals.
    jobs: Sequence[JobType] = ()
    duties: Sequence[Duty] = ()
    receivers: Sequence[tuple[Signal, Callable[..., None]]] = ()

    menu: Sequence[Entry] = ()
    # The titles of the footer's links, which need no sign-in, by the names of their routes.
    public_pages: Mapping[str, str] = field(default_factory=dict)
    # Each key is the name of a template under `help/`.
    guides: Mapping[str, Guide] = field(default_factory=dict)
    banners: Sequence[Banner] = ()
    reminders: Sequence[ReminderSource] = ()
    search: Sequence[Source] = ()
    setup_steps: Sequence[SetupStep] = ()
    # It gives the exchange's name to the pages and the letters. Only one app offers it.
    operator_name: Callable[[], str] | None = None

    # The dated rates that staff set, by name, and the figures that a regulation fixes for them.
    rates: Mapping[str, RateType] = field(default_factory=dict)
    tariffs: Sequence[Tariff] = ()
    day_previews: Sequence[DayPreview] = ()
    # The app's books in the ledger that have bank accounts, by name.
    bank_books: Mapping[str, Book] = field(default_factory=dict)
    reversal_types: Mapping[str, ReversalType] = field(default_factory=dict)

    # What `cabinet audit` verifies, and the Russian names that the journal of staff shows.
    audit_chains: Sequence[ChainSource] = ()
    audit_checks: Sequence[AuditCheck] = ()
    table_labels: Mapping[str, str] = field(default_factory=dict)
    column_labels: Mapping[str, str] = field(default_factory=dict)

    # For each power, the sample accounts of a sandbox that hold it.
    sandbox_powers: Mapping[Power, Sequence[str]] = field(default_factory=dict)
    sandbox_delegations: Sequence[Delegation] = ()
    seeders: Sequence[Seeder] = ()
    demo_steps: Sequence[DemoStep] = ()
