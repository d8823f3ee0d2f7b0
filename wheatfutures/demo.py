"""Futures in a sandbox: its fictional firms and elevators, and a demo's history."""

import random
from collections.abc import Mapping
from datetime import timedelta
from decimal import Decimal
from itertools import count
from typing import Any

from portal.banking.models import BankAccount
from portal.documents.intake.items import File
from portal.formats.declaring.declaration import Format
from portal.formats.interchange import bank_exchange
from portal.formats.values.spelling import show_date
from portal.parties.actors import Actor
from portal.sandbox import history, sample_data
from portal.workdays.calendar import Calendar
from wheatfutures import REGULATION
from wheatfutures.documents import decisions, notices, readiness, trading_days
from wheatfutures.documents.listing import LISTING
from wheatfutures.models import Contract, Elevator, Firm, Sale
from wheatfutures.rules import timetable
from wheatfutures.rules.codes import REGIONS, Code
from wheatfutures.services import accounts
from wheatfutures.services.trading_days import next_day_to_load

ACCOUNT = "30414810900000000065"
DEPOSIT = 40_000_000
# Each buyer buys this many of the contract that goes to delivery.
BOUGHT = {"buyer": 16, "buyer2": 8, "buyer3": 8}
PAUSE = timedelta(seconds=10)


def seed(actors: Mapping[str, Actor]) -> None:
    """Adds the futures' bank account, firms and elevators to a new sandbox."""
    if Firm.objects.exists():
        return
    BankAccount.objects.get_or_create(
        bank_account=ACCOUNT, defaults={"book": REGULATION, **sample_data.BANK}
    )
    for number, role in enumerate(sample_data.TRADERS, 1):
        if actor := actors.get(role):
            account = f"4070281090000000{number:04}"
            accounts.enrol(
                Firm(
                    organisation=actor.sender,
                    email=actor.person.email,
                    bank_account=account,
                    **sample_data.BANK,
                )
            )
    for region, name in REGIONS.items():
        for number, premium in enumerate((0, -150), 1):
            Elevator.objects.create(
                name=f"Учебный элеватор {region}-{number}",
                region=region,
                address=f"{name} федеральный округ, вымышленная станция {number}",
                premium=Decimal(premium),
            )


class _DayScript:
    """Sends the documents of one day of a demo's history."""

    def __init__(self, day: sample_data.DemoDay) -> None:
        self.date, self.actors, self.calendar = day.date, day.actors, Calendar.load()
        self.dice, self.numbers = random.Random(day.date.toordinal()), count(1)

    def send(self, role: str, format: Format, **fields: Any) -> None:
        if "number" in format.fields:
            fields["number"] = f"{self.date:%m%d}-{next(self.numbers)}"
        history.send_file(self.actors[role], history.as_json(format, fields), PAUSE)

    def code(self, role: str) -> str:
        return self.actors[role].sender.code

    def begin(self) -> None:
        """Lists three contracts, makes the nearest one end soon, and pays in the deposits."""
        near = Code(3, "U", self.date.year, self.date.month).later(1)
        terms = {
            "first_day": self.date,
            "settlement_price": 15000,
            "price_limit": 1500,
            "margin": 97500,
        }
        for code in (near, near.later(2), near._replace(grade=4, region="C").later(2)):
            self.send("staff", LISTING, contract=str(code), **terms)
        self.send(
            "staff",
            decisions.DECISION,
            contract=str(near),
            type=decisions.LAST_DAY,
            effective=self.calendar.shift(self.date, 1),
            day=self.calendar.shift(self.date, 5),
            text="Учебное решение: чтобы в истории стенда была поставка.",
        )
        day = show_date(self.date)
        ours = {"Дата": day, "Сумма": str(DEPOSIT), "ПолучательСчет": ACCOUNT, "ДатаПоступило": day}
        payments = (
            ours
            | {
                "Номер": str(n),
                "ПлательщикИНН": firm.inn,
                "Плательщик": firm.name,
                "НазначениеПлатежа": "Обеспечение по фьючерсам",
            }
            for n, firm in enumerate((self.actors[role].sender for role in sample_data.TRADERS), 1)
        )
        history.send_file(
            self.actors["staff"],
            File("kl_to_1c.txt", bank_exchange.write({"РасчСчет": ACCOUNT}, payments)),
            PAUSE,
        )

    def load_yesterday(self, near: Contract) -> None:
        day = next_day_to_load(self.calendar)
        if day is None or day >= self.date:
            return
        trades, prices = [], []
        for contract in Contract.objects.filter(state=Contract.State.TRADED).order_by("id"):
            price = int(contract.price) + self.dice.randint(-120, 130)
            prices.append({"contract": contract.code, "settlement_price": price})
            first, second = self.dice.sample(sample_data.TRADERS, 2)
            deals = [(first, second, self.dice.randint(1, 4))]
            if contract == near:
                deals = [
                    (role, "seller", size) for role, size in BOUGHT.items() if day == near.first_day
                ]
            trades += [
                {
                    "contract": contract.code,
                    "buyer": self.code(buyer),
                    "seller": self.code(seller),
                    "quantity": size,
                    "price": price + self.dice.randint(-40, 40),
                }
                for buyer, seller, size in deals
            ]
        numbered = [each | {"number": n} for n, each in enumerate(trades, 1)]
        self.send("staff", trading_days.DAY, date=day, trades=numbered, prices=prices)

    def deliver(self, near: Contract) -> None:
        """Sends the notices that the nearest contract's delivery needs on this day."""
        times = near.timetable(self.calendar)
        if self.date == times.last_day:
            elevator = Elevator.objects.filter(region=near.parts.region).latest("id")
            ready = {"contract": near.code, "side": "seller", "quantity": sum(BOUGHT.values())}
            self.send("seller", readiness.READINESS, **ready, elevator=elevator.pk)
            for role, size in BOUGHT.items():
                self.send(
                    role, readiness.READINESS, contract=near.code, side="buyer", quantity=size
                )
        elif self.date == times.day(timetable.FIRST):
            for role in sample_data.TRADERS:
                self.notify(role, notices.SIGNING)
        elif self.date == times.day(timetable.PAY):
            # The other two buyers' notices are left for the visitor to send.
            for role in ("seller", "buyer3"):
                self.notify(role, notices.RESULTS)

    def notify(self, role: str, format: Format) -> None:
        firm, short_buyer_id = self.actors[role].sender, self.actors["buyer3"].sender.pk
        rows = []
        for sale in Sale.objects.open().of_firm(firm.pk).order_by("id"):
            result = (
                {"delivered": 390, "fault": "S"}
                if sale.buyer.firm_id == short_buyer_id
                else {"delivered": sale.tonnes}
            )
            rows.append(
                {
                    "section": firm.code,
                    "sale": sale.number,
                    **({**result, "vat": "Y"} if format is notices.RESULTS else {}),
                }
            )
        self.send(role, format, date=self.date, firm=firm.code, rows=rows)


def make_day(day: sample_data.DemoDay) -> None:
    """Adds one day of futures to a demo's history."""
    if not all(role in day.actors for role in (*sample_data.TRADERS, "staff")):
        return
    today = _DayScript(day)
    if near := Contract.objects.order_by("id").first():
        today.load_yesterday(near)
        today.deliver(near)
    else:
        today.begin()
