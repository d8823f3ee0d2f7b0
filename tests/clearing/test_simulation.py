"""Random orders, payments, trades and clock moves, with the books checked after every step."""

from collections import defaultdict
from datetime import timedelta
from decimal import Decimal
from random import Random

import pytest
from django.db.models import Sum
from lxml import etree

from clearing import audit
from clearing.models import Contract, Order
from clearing.services import defaults
from clearing.services.unit_of_work import ClearingUnitOfWork
from portal.background import jobs
from portal.banking.models import Payout
from portal.documents.models import Outgoing
from portal.ledger.models import Account, Entry, Reservation
from portal.sandbox import time_travel
from portal.workdays import clock
from tests.support import stories as to
from tests.support.clearing import GOODS, all_days_so_far, figure, mt542, rows, tag, trades

ROLES = ("seller", "buyer", "buyer2")

pytestmark = pytest.mark.slow


class World:
    def __init__(self, house, seed):
        self.house, self.random, self.trn, self.traded_on = house, Random(seed), 0, None
        self.last_report, self.closing = 0, {}

    def sum(self, most):
        return Decimal(self.random.randint(1, most * 100)) / 100

    def pay(self):
        self.house.pay(self.random.choice(ROLES), self.random.choice("AKK"), self.sum(6_000_000))

    def order(self):
        house, role, (source, target) = (
            self.house,
            self.random.choice(ROLES),
            self.random.sample("AK", 2),
        )
        amount, register = self.sum(900_000), house.register(role, source)
        removal = {
            "Account": house.register("seller", "T"),
            "CommCode": GOODS,
            "Amount": self.sum(50),
        }
        self.random.choice(
            (
                lambda: house.send(role, "П-04", house.transfer(role, amount, source, target)),
                lambda: house.send(
                    role, "П-02", tag("DebitOrder", Amount=amount, Account=register)
                ),
                lambda: house.account(role).send(
                    mt542(
                        "RUR", f"{amount}".replace(".", ","), register, house.register(role, target)
                    )
                ),
                lambda: house.send("seller", "П-03", rows("a/WriteOffCommodity", removal)),
                lambda: house.lodge(self.sum(200)),
                lambda: house.guarantee(role, amount),
            )
        )()

    def trade(self):
        today, draw = clock.today(), self.random
        if self.traded_on == today:
            return
        deals = [
            {
                "numb": self.next_trn(),
                "buyer": draw.choice(ROLES[1:]),
                "price": draw.randint(999, 9999),
                "pool": draw.choice(("", "", "выделенный")),
                "advance": draw.choice((0, 0, 1)),
                "settl_date": today,
                "provision_date": today + timedelta(draw.randint(0, 2)),
                "trade_date": today + timedelta(draw.randint(2, 5)),
            }
            for _ in range(3)
        ]
        self.house.trade(*deals, date=today)
        self.traded_on = today

    def next_trn(self):
        self.trn += 1
        return self.trn

    def perform(self):
        house, draw = self.house, self.random
        for contract in Contract.objects.open().order_by("trn"):
            trn, quantity = contract.trn, Decimal(draw.randint(1, 21_000)) / 1000
            keeping = tag(
                "IndividualCash",
                NumberContract=trn,
                Amount=self.sum(90_000),
                Account=house.register("seller", "K"),
            )
            documents = [
                ("П-05", trades({"trn": trn, "Amount": self.sum(20_000)})),
                ("П-10", trades({"trn": trn, **to.READY})),
            ]
            if contract.is_confirmed:
                part = (
                    "П-08",
                    trades(
                        {"trn": trn, "Amount": quantity, "NumbersDocuments": quantity * 1000 // 1}
                    ),
                )
                documents = [
                    part,
                    part,
                    ("П-07", to.final(55 + quantity / 3 // Decimal("0.001") / 1000, trn)),
                    ("П-09", keeping),
                ]
            if draw.random() < 0.6:
                house.send("seller", *draw.choice(documents))

    def decide(self):
        self.house.staff.send(all_days_so_far())
        for contract, sides in defaults.queue(ClearingUnitOfWork(dry=True))[:1]:
            self.house.find_insolvent(
                sides[0], penalty=self.random.random() < 0.7, trn=contract.trn
            )

    def wait(self):
        time_travel.move_to(clock.now() + timedelta(minutes=self.random.choice((20, 90, 300, 900))))

    def check_ledger(self):
        accounts = Account.objects.filter(book="clearing")
        assert not any(each["sum"] for each in accounts.values("asset").annotate(sum=Sum("total")))
        derived = dict(Entry.objects.values_list("account").annotate(Sum("amount")))
        reserved = dict(Reservation.objects.values_list("account").annotate(Sum("amount")))
        for each in accounts:
            assert each.is_outside or each.free >= 0
            assert (each.total, each.blocked) == (derived[each.pk], reserved.get(each.pk, 0))
        in_transit = sum(accounts.filter(holder="payouts").values_list("total", flat=True))
        assert in_transit == sum(Payout.objects.values_list("amount", flat=True))

    def check_contracts(self):
        held = set(Reservation.objects.filter(amount__gt=0).values_list("reference", flat=True))
        for each in Contract.objects.all():
            assert each.is_in_work or str(each.trn) not in held
            if each.status == "ИС" and not each.has_advance:
                payments = Entry.objects.filter(
                    reference=each.trn, amount__gt=0, posting__memo__startswith="Оплата"
                )
                assert sum(payments.values_list("amount", flat=True)) + each.netted == round(
                    each.price * each.delivered + Decimal("0.0001"), 2
                )
        assert not jobs.parked().exists()
        assert not Order.objects.filter(note__startswith="Сбой").exists()

    def check_reports(self):
        for report in Outgoing.objects.filter(
            kind__in=("О-04", "О-05", "О-06"), pk__gt=self.last_report
        ).order_by("id"):
            self.last_report = report.pk
            for node in etree.fromstring(bytes(report.content)).xpath("//*[tradelist]"):
                key = (node.get("code") or node.getparent().get("code"), node.get("atype"))
                moved = defaultdict(Decimal)
                for trade in node.iter("trade"):
                    for name in ("credit", "debit", "block", "release"):
                        moved[name] += figure(trade.get(name, "0"))
                opening, closing = (
                    (figure(node.get(end)), figure(node.get(f"{end}_avai")))
                    for end in ("in", "out")
                )
                change = moved["credit"] - moved["debit"]
                assert opening == self.closing.get(key, (0, 0))
                assert opening[0] + change == closing[0]
                if report.kind == "О-06":
                    assert opening[1] + change - moved["block"] + moved["release"] == closing[1]
                self.closing[key] = closing


@pytest.mark.parametrize("seed", [1, 2])
def test_the_books_hold_after_every_step(house, seed):
    world = World(house, seed)
    house.catalogue()
    steps = (
        [world.pay] * 2
        + [world.order] * 2
        + [world.perform] * 3
        + [world.wait] * 4
        + [world.trade, world.decide]
    )
    for role in ROLES:
        house.pay(role, "A", 150_000)
    for _ in range(150):
        world.random.choice(steps)()
        world.check_ledger()
        world.check_contracts()
        world.check_reports()
    assert list(audit.contracts()) == []
    statuses = set(Contract.objects.values_list("status", flat=True))
    assert "ИС" in statuses
    assert len(statuses) >= 4
