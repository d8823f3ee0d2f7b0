"""A futures market inside the test's own process. Its contract's last day is Friday 27.03.2026."""

from datetime import datetime
from decimal import Decimal
from itertools import count

from portal.background import jobs
from portal.background.models import Job
from portal.documents.models import Outgoing
from portal.ledger import reading
from portal.ledger.models import Account as Balance
from portal.workdays import clock
from tests.support import clearing
from tests.support.accounts import Account
from tests.support.auctions import move_to
from wheatfutures import demo, reminders
from wheatfutures.models import Elevator, Sale
from wheatfutures.services import funds

CODE, LAST_DAY = "W3EXU-3.26", "2026-03-27"
EVE = datetime.fromisoformat("2026-03-26T10:00+03:00")
EVENING = "18:01"
# What `outcome` gives while all the money is blocked.
HELD = ("", 0, 0, 0)
MARGIN, VALUE = 780_000, 8_580_000
# The working days after the last one, from 1.
DAYS = [None, "03-30", "03-31", *(f"04-{day:02}" for day in range(1, 28) if day % 7 not in (4, 5))]
_numbers = count(1)


def document(kind, **fields):
    return {"kind": f"futures.{kind}", "fields": fields}


def listing(**changes):
    terms = {"settlement_price": "15000", "price_limit": "1500", "margin": "97500"}
    return document("listing", **{"contract": CODE, "first_day": "2026-03-03"} | terms | changes)


def skip_to(moment):
    """No job runs for the days in between, and afterwards only the futures' own."""
    Job.objects.all().delete()
    clock.set_sandbox_time(moment)
    jobs.start_daily_jobs()
    Job.objects.exclude(name__startswith="futures.").delete()


def last_notice(account):
    own = Outgoing.objects.filter(kind="ExchangeNotice", recipient=account.organisation)
    return account.page(f"/inbox/{own.latest('id').pk}/")


def due(account):
    """The futures' reminders: each one's text, and its deadline in Moscow time."""
    return {each.text: str(each.due or "")[5:16] for each in reminders.for_actor(account.actor)}


def on_day(number, time="12:00"):
    move_to(f"2026-{DAYS[number]}T{time}")


class Market:
    def __init__(self):
        roles = ("staff", "seller", "buyer", "buyer2", "buyer3")
        self.staff, self.seller, self.buyer, self.buyer2, self.buyer3 = map(Account, roles)

    def file(self, account, content):
        sent = account.send(content)
        assert sent["status"] == "executed", sent["errors"]
        return sent

    def trade(self, buyer, seller, quantity=8, price=15000, **more):
        codes = {"buyer": buyer.organisation.code, "seller": seller.organisation.code}
        return (
            {"number": next(_numbers), "contract": CODE, "price": price, "quantity": quantity}
            | codes
            | more
        )

    def day(self, date, price, *trades, **more):
        prices = [{"contract": CODE, "settlement_price": price, **more}] if price else []
        return document("day", date=date, trades=list(trades), prices=prices)

    def load(self, date, price, *trades, **more):
        move_to(f"{date}T19:00")
        return self.file(self.staff, self.day(date, price, *trades, **more))

    def statement(self, inn, amount, **more):
        line = {
            "Сумма": amount,
            "ПолучательСчет": demo.ACCOUNT,
            "ПлательщикИНН": inn,
            "ДатаПоступило": f"{clock.today():%d.%m.%Y}",
        }
        return self.file(self.staff, clearing.statement([line | more], demo.ACCOUNT))

    def deposit(self, account, amount, **more):
        self.statement(account.organisation.inn, amount, **more)

    def close_bank_days(self):
        self.file(self.staff, clearing.all_days_so_far(demo.ACCOUNT))
        move_to(f"{clock.now():%Y-%m-%dT%H:%M:%S}")

    def readiness(self, side, quantity=8, **more):
        elevator = Elevator.objects.get(region="U", premium=0).pk if side == "seller" else None
        fields = {"number": next(_numbers), "contract": CODE, "side": side, "quantity": quantity}
        return document("readiness", **fields | {"elevator": elevator} | more)

    def expire(self, *trades):
        self.file(self.staff, listing(first_day=LAST_DAY))
        self.load(LAST_DAY, 15000, *trades)

    def pair(self, *, paid=True, quantities=(8,)):
        """Sales of the seller's, on day 2. Each side has exactly what it needs."""
        buyers = list(zip((self.buyer, self.buyer2), quantities, strict=False))
        self.expire(*(self.trade(each, self.seller, size) for each, size in buyers))
        self.deposit(self.seller, MARGIN * sum(quantities) // 8)
        self.file(self.seller, self.readiness("seller", sum(quantities)))
        for each, size in buyers:
            self.deposit(each, (MARGIN + VALUE * paid) * size // 8)
            self.file(each, self.readiness("buyer", size))
        on_day(2)
        return self

    @property
    def sales(self):
        return list(Sale.objects.order_by("id"))

    def notice(self, account, type, *cells, sales=None):
        code = account.organisation.code
        rows = ([code, each.number, *map(str, cells)] for each in sales or self.sales[:1])
        lines = [["31/03/26", f"N{next(_numbers)}", code, f"{type}EXW"], *rows]
        return "".join("\t".join(line) + "\r\n" for line in lines).encode("cp1251")

    def both(self, type, *cells):
        return [
            self.file(each, self.notice(each, type, *cells)) for each in (self.seller, self.buyer)
        ]

    def retraction(self, account):
        code = account.organisation.code
        rows = [{"section": code, "sale": self.sales[0].number}]
        return document(
            "retraction", date="2026-03-31", number=next(_numbers), firm=code, rows=rows
        )

    def decision(self, type, effective, **more):
        return document(
            "decision", contract=CODE, type=type, effective=effective, text="Форс-мажор", **more
        )

    def balance(self, account):
        return funds.balance_of(account.organisation.pk)

    def outcome(self):
        """The clause, and what the seller, the buyer and the clearing centre are left with."""
        (trial,) = reading.trial_balance("futures")
        assert trial["difference"] == 0
        balances = [self.balance(each) for each in (self.seller, self.buyer)]
        centre = Balance.objects.filter(book="futures", holder="centre").first()
        left = (each.free - each.debt for each in balances)
        return Sale.objects.earliest("id").outcome, *left, centre.total if centre else Decimal(0)
