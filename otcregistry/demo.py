"""Makes up the registry's history for a demo."""

from datetime import date, timedelta
from decimal import Decimal
from itertools import count, permutations
from random import Random
from typing import Any

from otcregistry import samples
from otcregistry.documents import requests
from otcregistry.documents.common import AMOUNT, PRICE
from otcregistry.documents.extracts import EXTRACT_REQUEST
from otcregistry.models import InformationRequest
from otcregistry.rules.products import Product
from otcregistry.services import disclosure
from portal.formats.declaring.declaration import Format
from portal.sandbox import history, sample_data

BACKLOG_MONTHS = 5
FRIDAY = 4
_BUSY_PRODUCTS = (Product.GASOLINE, Product.DIESEL)


class _Clerks:
    """Sends one day's documents for the demo's organisations. The same date gives the same ones."""

    def __init__(self, day: sample_data.DemoDay) -> None:
        self.day, self.random, self.serial = day, Random(day.date.toordinal()), count(1)

    def number(self) -> str:
        return f"{self.day.date:%y%m%d}/{next(self.serial)}"

    def report(self, seller: str, buyer: str, product: int, agreed: date) -> dict[str, Any]:
        actors = self.day.actors
        values = samples.report(
            self.number(), agreed, actors[seller].sender, actors[buyer].sender, product
        )
        drift = Decimal(970 + 6 * (agreed.month % 7) + self.random.randrange(25)) / 1000
        values[PRICE.name] = round(PRICE.of(values) * drift, -1)
        values[AMOUNT.name] = AMOUNT.of(values) * self.random.randint(1, 5)
        if self.random.random() < 0.8:
            values["TransportPrice"] = Decimal(self.random.randrange(900, 4000, 50))
        return values | {"EDate": self.day.date}

    def send(self, role: str, format: Format, values: dict[str, Any]) -> int | None:
        header = {"ENumber": self.number(), "EDate": self.day.date}
        result = history.send(self.day.actors[role], format, header | values).result
        return result.get("position_id") if result else None

    def report_backlog(self) -> None:
        """Reports earlier months' contracts late, so that the public figures have a past."""
        for months_ago in range(BACKLOG_MONTHS, 0, -1):
            agreed = (self.day.date.replace(day=15) - timedelta(30 * months_ago)).replace(day=15)
            for product in _BUSY_PRODUCTS:
                for seller, buyer in (
                    ("buyer2", "buyer"),
                    ("buyer2", "buyer3"),
                    ("buyer3", "buyer2"),
                ):
                    self.send(seller, requests.REPORT, self.report(seller, buyer, product, agreed))

    def trade(self) -> None:
        for seller, buyer in self.random.sample(list(permutations(sample_data.TRADERS, 2)), 3):
            product = self.random.choice(_BUSY_PRODUCTS)
            self.send(seller, requests.REPORT, self.report(seller, buyer, product, self.day.date))
        for sender in ("seller", "seller", "agent"):
            buyer, product = (
                self.random.choice(sample_data.TRADERS[1:]),
                self.random.choice(list(Product)),
            )
            agreed = self.day.date - timedelta(self.random.choice([0] * 6 + [1] * 5 + [12]))
            values = self.report("seller", buyer, product, agreed)
            self.follow_up(sender, self.send(sender, requests.REPORT, values), values)

    def ask_for_an_extract(self) -> None:
        for earlier in InformationRequest.objects.filter(disclosure=None):
            disclosure.disclose(earlier, self.day.actors["staff"].person)
        scope = dict.fromkeys(("ContractDateFrom", "ContractDateTo", "ProductType"))
        self.send("seller", EXTRACT_REQUEST, {"Reason": "Сверка с бухгалтерским учетом", **scope})

    def follow_up(self, sender: str, position: int | None, report: dict[str, Any]) -> None:
        """Sends a further request about some of the reports, or a faulty report."""
        subject = {"OTCContractID": position}
        again = report | {"ENumber": self.number()}
        match self.random.randrange(14):
            case 0 | 1:
                price = {"TransportPrice": Decimal(2150), "TransportPriceDate": self.day.date}
                self.send(sender, requests.TRANSPORT_PRICE, subject | price)
            case 2 | 3:
                self.send(
                    sender, requests.CORRECTION, again | subject | {"Price": PRICE.of(report) + 500}
                )
            case 4:
                appendix = {"AppendixNumber": "1", "AppendixDate": self.day.date}
                amended = {"ParentOTCContractID": position, "Amount": AMOUNT.of(report) * 2}
                self.send(sender, requests.REPORT, again | appendix | amended)
            case 5:
                self.send(sender, requests.TERMINATION, subject)
            case 6:
                self.send(sender, requests.DELETION, subject)
                if self.random.random() < 0.5:
                    self.send(sender, requests.UNDO, subject)
            case 7:
                self.send(sender, requests.REPORT, again | {"PurchaserINN": None, "Basis": None})


def make_day(day: sample_data.DemoDay) -> None:
    clerks = _Clerks(day)
    if day.is_first:
        clerks.report_backlog()
    clerks.trade()
    if day.date.weekday() == FRIDAY:
        clerks.ask_for_an_extract()
