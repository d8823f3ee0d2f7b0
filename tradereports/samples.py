"""Makes up a trading day and a published bulletin."""

import csv
import math
import zipfile
from datetime import date, timedelta
from io import BytesIO, StringIO
from random import Random
from typing import Any

from portal.documents.intake.items import File
from portal.documents.samples import Sample
from portal.formats.values.spelling import show_date
from portal.formats.writing import office
from portal.market.kinds import BULLETIN, TRADING_DAY
from portal.resources import FIXTURES
from portal.sandbox import sample_data
from portal.workdays.calendar import Calendar

Row = dict[str, Any]
_CLIENT = {"clcode": "UCHKLIENT001", "clname": "ООО «Учебный клиент»"}
# Each pair is a column's titles in the two rows of a bulletin's header.
_HEADER = (
    ("Код Инструмента", ""),
    ("Наименование Инструмента", ""),
    ("Базис поставки", ""),
    ("Объем Договоров в единицах измерения", ""),
    ("Объем Договоров, руб.", ""),
    ("Изменение рыночной цены", "Руб."),
    ("", "%"),
    ("Цена, руб.", "Минимальная"),
    ("", "Средневзвешенная"),
    ("", "Максимальная"),
    ("", "Рыночная"),
    ("Цена в Заявках, руб.", "Лучшее предложение"),
    ("", "Лучший спрос"),
    ("Количество Договоров, шт.", ""),
)


def _instruments() -> list[Row]:
    with (FIXTURES / "sandbox" / "instruments.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def _code(role: str) -> str:
    return str(sample_data.parties()["organisations"][role]["code"])


class _TradingSession:
    """Makes up one day's bids and trades. The same date gives the same ones."""

    def __init__(self, day: date) -> None:
        self.day, self.random = day, Random(day.toordinal())
        self.bids: list[Row] = []
        self.trades: list[Row] = []

    def number(self, rows: list[Row]) -> int:
        return int(f"{self.day:%y%m%d}{len(rows) + 1:03}")

    def now(self) -> str:
        hours, minutes = divmod(11 * 60 + 2 * len(self.bids), 60)
        return f"{hours}:{minutes:02}:00"

    def bid(
        self, role: str, direction: str, instrument: Row, price: int, lots: int, **more: Any
    ) -> int:
        firm, number = _code(role), self.number(self.bids)
        register = ("A001" if direction == "B" else "T001") + firm
        terms = {
            "icode": instrument["icode"],
            "dir": direction,
            "addr": "N",
            "type": "L",
            "quant": lots,
            "price": price,
        }
        when = {"numb": number, "date": self.day, "time": self.now()}
        self.bids.append(
            {**when, "firm": firm, "trader": role.upper(), "pos": register, **terms, **more}
        )
        return number

    def trade(self, instrument: Row, usual_price: int) -> None:
        price, lots = (
            round(usual_price * self.random.uniform(0.995, 1.005)),
            self.random.randint(1, 6),
        )
        buyer = self.random.choice(sample_data.TRADERS[1:])
        sides = {
            "sell_bid": self.bid(
                "seller", "S", instrument, price, lots + self.random.randint(0, 1)
            ),
            "buy_bid": self.bid(
                buyer, "B", instrument, price, lots, **(_CLIENT if buyer == "buyer2" else {})
            ),
        }
        when = {"numb": self.number(self.trades), "date": self.day, "time": self.now()}
        amount = lots * int(instrument["lot"])
        self.trades.append(
            {**when, **sides, "price": price, "amnt": amount, **self.terms(instrument)}
        )

    def terms(self, instrument: Row) -> Row:
        """Returns terms that differ by section, so that clearing has various contracts."""
        match instrument["scode"]:
            case "OIL" | "CHEM":
                return {"controller": _code("controller")}
            case "ENER":
                return {"pool": "выделенный"}
            case "LES":
                return {"advance": 1}
        return {"trade_date": self.day + timedelta(20)}

    def as_zip(self) -> bytes:
        instruments = _instruments()
        for index, each in enumerate(instruments):
            usual = round(
                int(each.pop("usual_price"))
                * (1 + 0.03 * math.sin(self.day.toordinal() / 6 + index))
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


def trading_day(day: date) -> File:
    return File(f"{day}.zip", _TradingSession(day).as_zip())


def bulletin(day: date) -> File:
    """Returns the bulletin of the working day before, with one lot traded of each oil product."""
    traded, lines = Calendar().shift(day, -1), list[list[Any]]()
    for each in (each for each in _instruments() if each["scode"] == "COMM"):
        lot, price = int(each["lot"]), int(each["usual_price"])
        named = [each["icode"], each["iname"], each["deli_base"]]
        lines.append([*named, lot, lot * price, "-", "-", *[price] * 6, 1])
    sums = [sum(line[column] for line in lines) for column in (3, 4)]
    upper, lower = zip(*_HEADER, strict=True)
    parts: list[office.Line | office.Grid] = [
        office.Line(f"Дата торгов: {show_date(traded)}"),
        office.Line("Секция Биржи: «Нефтепродукты»"),
        office.Line("Единица измерения: Метрическая тонна"),
        office.Grid(upper, [lower, *lines, ["Итого:", "", "", *sums, *[""] * 8, len(lines)]]),
    ]
    paper = office.Paper("Форма СЭТ-БТ", parts, [18] * len(_HEADER), is_landscape=True)
    return File(f"bulletin_{traded}.xlsx", office.as_xlsx(paper))


SAMPLES = [
    Sample(TRADING_DAY.format, trading_day),
    Sample(BULLETIN.format, bulletin),
]
