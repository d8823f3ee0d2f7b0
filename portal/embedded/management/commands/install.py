"""The `install` command, which prepares the database at every start."""

from datetime import datetime
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser, call_command
from django.db import transaction

from portal.background import duties, jobs, uptime
from portal.crypto import keyring, libcrypto
from portal.data_folder import DataFolder
from portal.market import rates
from portal.parties import second_factor
from portal.parties.models import Organisation
from portal.sandbox import history, seeding, time_travel
from portal.wiring.registry import registry
from portal.workdays import clock
from portal.workdays.models import SandboxClock


class Command(BaseCommand):
    help = "Migrate the database and create what a new installation needs. Safe to repeat."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--suite", choices=("rsa", "gost"), default="rsa")
        parser.set_defaults(clock=None, was_down=False)

    stealth_options = ("clock", "was_down")

    def handle(self, *args: Any, suite: str, **options: Any) -> None:
        call_command("migrate", verbosity=0)
        if not Organisation.objects.exists():
            self._create(suite, options["clock"])
        elif SandboxClock.objects.exists() != settings.SANDBOX:
            was = "a real installation" if settings.SANDBOX else "a sandbox"
            raise CommandError(f"This database holds {was}, and cannot change what it is.")
        self._require_the_key()
        second_factor.encrypt_old_secrets()
        rates.add_vat_rates()
        jobs.start_daily_jobs()
        uptime.report_outage(certain=options["was_down"])
        if settings.SANDBOX:
            seeding.give_mandates()
            for seed in registry.seeders:
                seed(seeding.actors())
            self._make_history()
        duties.start_watching()

    @transaction.atomic
    def _create(self, suite: str, stopped_at: datetime | None) -> None:
        if suite == "gost" and not libcrypto.has_gost():
            raise CommandError("--suite gost needs Debian's package libengine-gost-openssl.")
        if not settings.SANDBOX:
            name = settings.OPERATOR_NAME
            Organisation.objects.create(name=name, inn="—", code="0" * 12, is_operator=True)
            keyring.rotate_to(keyring.self_signed(suite))
            return
        present, running = stopped_at or clock.real_now(), stopped_at is None
        if not seeding.VALIDITY[0] <= present <= seeding.VALIDITY[1]:
            raise CommandError("A sandbox's clock must be between the years 2013 and 2050.")
        if settings.DEMO:
            plan = {"until": present.isoformat(), "running": running}
            DataFolder(settings.DATA_FOLDER).write("history", plan)
            present, running = max(present - history.LENGTH, seeding.VALIDITY[0]), False
        clock.set_sandbox_time(present, running=running)
        seeding.populate(suite)

    def _require_the_key(self) -> None:
        try:
            keyring.signer()
        except libcrypto.CryptoError:
            raise CommandError(
                "The portal's signing key does not open. CABINET_KEY_PASSWORD must be the one that "
                "this database was set up with, and a GOST key needs libengine-gost-openssl."
            ) from None

    def _make_history(self) -> None:
        folder = DataFolder(settings.DATA_FOLDER)
        if not (plan := folder.read("history")):
            return
        until = datetime.fromisoformat(plan["until"])
        days, ending = history.days_left(until), "\r" if self.stdout.isatty() else "\n"
        for number, day in enumerate(history.make(days), 1):
            self.stdout.write(f"Making history: day {number} of {len(days)}, {day}", ending=ending)
            self.stdout.flush()
        time_travel.move_to(clock.real_now() if plan["running"] else until, running=plan["running"])
        (folder.path / "history.json").unlink()
