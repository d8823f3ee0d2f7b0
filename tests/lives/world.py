"""Playing a plan against the portal: the clock, outages, statements and uploads."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal

from django.db import connection, transaction

from portal.background import jobs, uptime
from portal.background.models import Job, Pulse
from portal.documents.intake import receiving
from portal.documents.intake.items import File
from portal.documents.models import Channel, Document, Status
from portal.documents.processing import pipeline
from portal.sandbox import time_travel
from portal.workdays import clock
from tests.lives import staff as office
from tests.lives.bank import Bank, Line
from tests.lives.oracle import SIDES, at, shift
from tests.support.accounts import Account


@dataclass
class Outcome:
    """What became of a script. `net` leaves out the money that each side paid in."""

    endings: list
    is_over: bool
    blocked: Decimal
    net: dict
    found_at_fault: set


class World:
    """A market's driver adds `open`, `payer`, `send`, `work`, `is_over` and `outcomes`."""

    app = account = ""
    hours = office.HOURS

    def __init__(self, plan, staff):
        self.plan, self.staff, self.operator = plan, staff, Account("staff")
        self._actor = self.operator.actor
        self._statements = dict(staff.statements)

    def play(self):
        """Each script's outcome. The database is left as it was."""
        with transaction.atomic():
            self._begin()
            self._live()
            assert not jobs.parked().exists(), f"seed {self.plan.seed}: a job has crashed"
            assert not Document.objects.queued().exists(), f"seed {self.plan.seed}: a file is stuck"
            outcomes = self.outcomes()
            transaction.set_rollback(True)
        # Otherwise every later world would wade through this one's dead rows.
        with connection.cursor() as cursor:
            cursor.execute("VACUUM")
        return outcomes

    def _begin(self):
        Job.objects.all().delete()
        clock.set_sandbox_time(at(self.plan.first_day, "10:00"))
        jobs.start_daily_jobs()
        Job.objects.exclude(name__startswith=f"{self.app}.").delete()
        self.open()

    def open_the_bank(self):
        """The first day's deposits are known at once, since nothing can start without them."""
        lines = (
            Line(act, *self.payer(script, act))
            for script in self.plan.scripts
            for act in script.acts
            if act.form == "pay"
        )
        self._bank = Bank(self.account, lines)
        self.load(self._bank.statement(self.plan.first_day, clock.now()))

    def _live(self):
        plan, documents = self.plan, defaultdict(list)
        for script in plan.scripts:
            for act in script.acts:
                if act.form != "pay":
                    documents[act.at].append((script, act))
        # The last document may be executed only on the next working day.
        last_day = shift(max(script.acts[-1].at.date() for script in plan.scripts), 1)
        rounds = {at(day, hour) for day in office.working_days(plan) for hour in self.hours}
        outages = dict(plan.outages)
        for now in sorted({*documents, *rounds, *outages}):
            if now < clock.now():
                continue
            time_travel.move_to(now)
            if now in documents:
                self.send(documents[now])
            if now in rounds:
                self._load_statements(now)
                self.work(now)
                if now.date() > last_day and last_day not in self._statements and self.is_over():
                    return
            if now in outages:
                self._go_down(outages[now])

    def _go_down(self, until):
        uptime.beat()
        clock.set_sandbox_time(until)
        uptime.report_outage(certain=True)
        # Otherwise the real seconds that pass would look like another outage.
        Pulse.objects.all().delete()

    def _load_statements(self, now):
        for day in [day for day, due in self._statements.items() if due <= now]:
            self.load(self._bank.statement(day, now))
            del self._statements[day]
        today = now.date()
        is_interim = now == at(today, office.INTERIM) and self._statements[today].date() == today
        if is_interim and self._bank.booked(today, now):
            self.load(self._bank.statement(today, now))

    def upload(self, actor, content):
        """The portal may refuse what is sent: the oracle then says whether it was right to."""
        return receiving.journal(receiving.Arrival.of(File("upload", content)), actor, Channel.REST)

    def load(self, content):
        """Staff's own files must be taken."""
        submission = self.upload(self._actor, content)
        pipeline.process_all()
        failed = submission.documents.exclude(status=Status.EXECUTED)
        assert not failed, (self.plan.seed, [(each.errors, each.failure) for each in failed])

    def get(self, path):
        response = self.operator.api.get(path)
        assert response.status_code == 200, (path, response.status_code)
        return response.json()

    def rows(self, path):
        while path:
            page = self.get(path)
            yield from page["results"]
            path = page["next"]


def net_positions(script, held, claims, codes):
    """`held` is each side's balances and payouts; `claims` are as the API lists them."""
    net = {}
    for side in SIDES:
        paid_in = (each for each in script.acts if (each.form, each.side) == ("pay", side))
        net[side] = held[side] - sum(each.says["amount"] for each in paid_in)
        for claim in claims:
            sign = (claim["creditor"] == codes[side]) - (claim["debtor"] == codes[side])
            net[side] += sign * Decimal(claim["unpaid"])
    return net
