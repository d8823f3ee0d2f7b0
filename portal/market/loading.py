"""Loading a trading day: whole, or not at all."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from functools import cache
from typing import Any

import orjson

from portal.books import bulk
from portal.documents.kinds import Case, Handler
from portal.documents.models import Document
from portal.formats.declaration import Format, Values
from portal.formats.problems import Problem, Rule, quoted
from portal.formats.spelling import show_date
from portal.market import figures, matching, quotes, reading
from portal.market.models import Bid, Client, DayVersion, Instrument, Rate, Trade
from portal.market.rates import Rates
from portal.market.reading import Day
from portal.market.tables import ADDRESSED, BIDS, CLIENT, DECLINED, INSTRUMENTS, TRADES
from portal.parties.models import Organisation

NO_RATE = Rule(
    "market.no_rate",
    "Значения нет ни в таблице, ни в тарифах на этот день. Добавьте тариф «{name}».",
)
UNNAMED_CLIENT = Rule(
    "market.unnamed_client",
    "Наименование клиента {found} неизвестно: в отчетах будет стоять его код.",
)
UNCHANGED = Rule("market.unchanged", "Эти данные за {day} уже загружены; отчеты остаются прежними.")
CORRECTS = Rule(
    "market.corrects", "День {day} уже загружен. Измененные отчеты выходят новой версией."
)

_INSTRUMENT_COLUMNS = {
    "icode": "code", "scode": "section", "iname": "name", "ispec": "specification",
    "deli_base": "basis", "measure_unit": "unit", "lot": "lot",
}  # fmt: skip
_BID_COLUMNS = {
    "numb": "number", "time": "time", "dir": "direction", "price": "price", "quant": "lots",
    "trader": "trader", "pos": "register",
}  # fmt: skip
_TRADE_COLUMNS = {
    "numb": "number", "time": "time", "price": "price", "amnt": "amount", "nds_value": "vat_rate",
    "fee": "fee", "settl_date": "settlement_date", "provision_date": "provision_date",
    "trade_date": "delivery_date",
}  # fmt: skip
_TERMS = {
    "settl_date": Rate.Name.SETTLEMENT,
    "provision_date": Rate.Name.PROVISION,
    "trade_date": Rate.Name.DELIVERY,
}
# Kept in other columns, or derived again when needed.
_NOT_KEPT = {
    "date", "firm", "icode", "addr", "status", "exec_quant", "rest_quant", "buy_bid", "sell_bid",
    "controller", "amnt_cash", "nds", "price_without_nds", "amnt_cash_without_nds",
}  # fmt: skip


def _columns(values: Values, columns: dict[str, str], format: Format) -> dict[str, Any]:
    more = {
        name: value
        for name, value in values.items()
        if name not in columns and name not in _NOT_KEPT
    }
    return {column: values.get(name) for name, column in columns.items()} | {
        "more": format.dump(more)
    }


class DayLoader(Handler):
    """Each day is written in `apply`, since the next one may rest on its instruments."""

    def __init__(self, cases: Sequence[Case], *, dry: bool) -> None:
        self._dry = dry

    def check(self, case: Case) -> None:
        self._loading = _Loading(reading.read(case.content, case.day))
        errors, warnings = self._loading.day.problems
        case.errors += errors
        case.warnings += warnings

    def apply(self, case: Case) -> None:
        if not self._dry:
            case.document.result = self._loading.save(case.document)

    def save(self) -> None:
        """Nothing is left to write."""


class _Loading:
    def __init__(self, day: Day) -> None:
        self.day, self.filled = day, Counter[int]()
        if not day.whole or day.date is None:
            return
        self.firms = {each.code: each for each in Organisation.objects.filter(is_operator=False)}
        used = {row.values.get("icode") for row in day.bids.values()}
        self.instruments = {
            each.code: {name: value for name, value in each.values.items() if value is not None}
            for each in Instrument.objects.filter(code__in=used)
        } | {code: row.values for code, row in day.instruments.items() if code in used}
        self.filled = matching.check(day, self.instruments, self.firms)
        if day.errors:
            return
        self.digest = self._digest()
        self.previous = DayVersion.objects.current().filter(date=day.date).first()
        self.is_repeat = self.previous is not None and self.previous.digest == self.digest
        if self.previous:
            day.warnings.insert(
                0, (UNCHANGED if self.is_repeat else CORRECTS)(day=show_date(day.date))
            )
        if not self.is_repeat:
            self._name_clients()
            self._complete_trades(Rates(day.date))

    def _digest(self) -> str:
        """Of the values as they were sent, whatever the file's format and the order of its rows."""
        digest = hashlib.sha256()
        bids, trades = (
            {key: row.values for key, row in each.items()}
            for each in (self.day.bids, self.day.trades)
        )
        for rows in (self.instruments, bids, trades):
            ordered = [values for _, values in sorted(rows.items())]
            digest.update(orjson.dumps(ordered, default=str, option=orjson.OPT_SORT_KEYS))
        return digest.hexdigest()

    def _name_clients(self) -> None:
        """A client's particulars may stand with any of its bids, today's or earlier."""
        rows = [
            row
            for row in self.day.bids.values()
            if row.values.get("clcode", row.values["firm"]) != row.values["firm"]
        ]
        known = Client.objects.filter(
            code__in={row.values["clcode"] for row in rows}
        ).select_related("firm")
        self.clients = {
            (each.firm.code, each.code): BIDS.format.load(each.particulars) for each in known
        }
        for row in rows:
            particulars = self.clients.setdefault((row.values["firm"], row.values["clcode"]), {})
            particulars |= {name: row.values[name] for name in CLIENT if name in row.values}
        unnamed: dict[str, Problem] = {}
        for row in rows:
            code = row.values["clcode"]
            row.values |= self.clients[row.values["firm"], code]
            if "clname" not in row.values and code not in self.firms:
                unnamed.setdefault(code, row.at(UNNAMED_CLIENT("clcode", found=quoted(code))))
        self.day.warnings += unnamed.values()

    def _complete_trades(self, rates: Rates) -> None:
        term = cache(rates.day)
        lacking: dict[tuple[str, str], Problem] = {}
        for row in self.day.trades.values():
            trade = row.values
            instrument = self.instruments[self.day.bids[trade["buy_bid"]].values["icode"]]
            section = instrument["scode"]
            vat = trade.get(
                "nds_value", instrument.get("nds_value", rates.value(Rate.Name.VAT, section))
            )
            tariff = rates.value(Rate.Name.FEE, section)
            if vat is None or (tariff is None and "fee" not in trade):
                column, name = (
                    ("nds_value", Rate.Name.VAT) if vat is None else ("fee", Rate.Name.FEE)
                )
                lacking.setdefault((column, section), row.at(NO_RATE(column, name=name.label)))
                continue
            trade["nds_value"] = int(vat)
            money = figures.money(trade["price"], trade["amnt"], trade["nds_value"])
            matching.require_agreement(self.day, row, {**money, "icode": instrument["icode"]})
            trade.setdefault(
                "fee", figures.rounded(money["amnt_cash"] * (tariff or Decimal(0)) / 100, 2)
            )
            for column, name in _TERMS.items():
                trade.setdefault(column, term(name, section))
        self.day.errors += lacking.values()

    def save(self, document: Document) -> dict[str, Any]:
        day = self.day
        result = {
            "instruments": len(day.instruments),
            "bids": len(day.bids),
            "trades": len(day.trades),
        }
        if day.date is None or not self.is_repeat:
            self._save_instruments()
        if day.date is None:
            return result
        version = self.previous
        if version is None or not self.is_repeat:
            version = DayVersion.objects.create(
                date=day.date,
                number=version.number + 1 if version else 1,
                document=document,
                digest=self.digest,
                bid_count=len(day.bids),
                trade_count=len(day.trades),
            )
            self._save_clients()
            self._save_trades(version, self._save_bids(version))
            quotes.refresh_from(day.date, document)
        return {"date": day.date.isoformat(), "version": version.number, **result}

    def _save_instruments(self) -> None:
        rows = self.day.instruments.values()
        Instrument.objects.bulk_create(
            (
                Instrument(**_columns(row.values, _INSTRUMENT_COLUMNS, INSTRUMENTS.format))
                for row in rows
            ),
            update_conflicts=True,
            unique_fields=["code"],
            update_fields=[*set(_INSTRUMENT_COLUMNS.values()) - {"code"}, "more"],
        )

    def _save_clients(self) -> None:
        clients = (
            Client(firm=self.firms[firm], code=code, particulars=BIDS.format.dump(particulars))
            for (firm, code), particulars in self.clients.items()
        )
        Client.objects.bulk_create(
            clients,
            update_conflicts=True,
            unique_fields=["firm", "code"],
            update_fields=["particulars"],
        )

    def _save_bids(self, version: DayVersion) -> dict[int, Bid]:
        ids = dict(Instrument.objects.filter(code__in=self.instruments).values_list("code", "id"))
        bids = {
            number: Bid(
                version_id=version.pk,
                firm_id=self.firms[row.values["firm"]].pk,
                instrument_id=ids[row.values["icode"]],
                is_addressed=row.values["addr"] == ADDRESSED,
                is_registered=row.values.get("status") != DECLINED,
                filled_lots=self.filled[number],
                **_columns(row.values, _BID_COLUMNS, BIDS.format),
            )
            for number, row in self.day.bids.items()
        }
        bulk.insert(list(bids.values()))
        return bids

    def _save_trades(self, version: DayVersion, bids: dict[int, Bid]) -> None:
        trades = []
        for row in self.day.trades.values():
            buy, sell = bids[row.values["buy_bid"]], bids[row.values["sell_bid"]]
            controller = self.firms.get(row.values.get("controller", ""))
            trade = Trade(
                version_id=version.pk,
                buy_bid_id=buy.pk,
                sell_bid_id=sell.pk,
                instrument_id=buy.instrument_id,
                is_addressed=buy.is_addressed or sell.is_addressed,
                controller_id=controller.pk if controller else None,
                **_columns(row.values, _TRADE_COLUMNS, TRADES.format),
            )
            trades.append(trade)
        bulk.insert(trades)
