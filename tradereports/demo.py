"""Trading in a sandbox: who receives reports, and a demo's fictional trading days."""

import csv
import math
import zipfile
from datetime import timedelta
from io import BytesIO, StringIO
from random import Random
from typing import Any

from portal.documents.unpacking import File
from portal.resources import FIXTURES
from portal.sandbox import history, roles
from portal.workdays import clock
from tradereports import powers

roles.grant(powers.RECEIVE, roles.TRADERS)

Row = dict[str, Any]
CLOSING_HOUR = 17
_CLIENT = {"clcode": "UCHKLIENT001", "clname": "ООО «Учебный клиент»"}


def _instruments() -> list[Row]:
    with (FIXTURES / "sandbox" / "instruments.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


class _Session:
    def __init__(self, day: roles.Day) -> None:
        self.day, self.random = day, Random(day.date.toordinal())
        self.bids: list[Row] = []
        self.trades: list[Row] = []

    def number(self, rows: list[Row]) -> int:
        return int(f"{self.day.date:%y%m%d}{len(rows) + 1:03}")

    def now(self) -> str:
        hours, minutes = divmod(11 * 60 + 2 * len(self.bids), 60)
        return f"{hours}:{minutes:02}:00"

    def bid(
        self, role: str, direction: str, instrument: Row, price: int, lots: int, **more: Any
    ) -> int:
        firm, number = self.day.actors[role].sender.code, self.number(self.bids)
        register = ("A001" if direction == "B" else "T001") + firm
        terms = {
            "icode": instrument["icode"],
            "dir": direction,
            "addr": "N",
            "type": "L",
            "quant": lots,
            "price": price,
        }
        when = {"numb": number, "date": self.day.date, "time": self.now()}
        self.bids.append(
            {**when, "firm": firm, "trader": role.upper(), "pos": register, **terms, **more}
        )
        return number

    def trade(self, instrument: Row, usual_price: int) -> None:
        price, lots = (
            round(usual_price * self.random.uniform(0.995, 1.005)),
            self.random.randint(1, 6),
        )
        buyer = self.random.choice(roles.TRADERS[1:])
        sides = {
            "sell_bid": self.bid(
                "seller", "S", instrument, price, lots + self.random.randint(0, 1)
            ),
            "buy_bid": self.bid(
                buyer, "B", instrument, price, lots, **(_CLIENT if buyer == "buyer2" else {})
            ),
        }
        when = {"numb": self.number(self.trades), "date": self.day.date, "time": self.now()}
        amount = lots * int(instrument["lot"])
        self.trades.append(
            {**when, **sides, "price": price, "amnt": amount, **self.terms(instrument)}
        )

    def terms(self, instrument: Row) -> Row:
        """Some variety for clearing."""
        match instrument["scode"]:
            case "OIL" | "CHEM":
                return {"controller": self.day.actors["controller"].sender.code}
            case "ENER":
                return {"pool": "выделенный"}
            case "LES":
                return {"advance": 1}
        return {"trade_date": self.day.date + timedelta(20)}

    def run(self) -> bytes:
        instruments = _instruments()
        for index, each in enumerate(instruments):
            usual = round(
                int(each.pop("usual_price"))
                * (1 + 0.03 * math.sin(self.day.date.toordinal() / 6 + index))
            )
            for _ in range(
                self.random.randint(1, 3) if each["scode"] == "COMM" else self.random.randint(0, 1)
            ):
                self.trade(each, usual)
        self.bid(
            "buyer",
            "B",
            instruments[0],
            1000,
            1,
            status="D",
            decline_reason="Цена вне допустимых границ",
        )
        with zipfile.ZipFile(out := BytesIO(), "w") as archive:
            for name, rows in (
                ("instruments", instruments),
                ("bids", self.bids),
                ("trades", self.trades),
            ):
                table = csv.DictWriter(
                    text := StringIO(), list({key: None for row in rows for key in row})
                )
                table.writeheader()
                table.writerows(rows)
                archive.writestr(f"{name}.csv", text.getvalue())
        return out.getvalue()


def _make_day(day: roles.Day) -> None:
    clock.set_sandbox_time(max(clock.now(), clock.at(day.date, CLOSING_HOUR)))
    history.send_file(day.actors["staff"], File(f"{day.date}.zip", _Session(day).run()))


roles.historians.append(_make_day)
