"""Loads a trading day, either whole or not at all."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any

import orjson

from portal.books import bulk
from portal.documents.kinds import Case, Handler
from portal.documents.models import Document
from portal.formats.declaring.declaration import Format
from portal.formats.declaring.fields import Values
from portal.formats.problems import Problem, Rule
from portal.formats.values.money import to_kopecks
from portal.formats.values.spelling import show_date
from portal.market import clients, cross_checks, day_reading, figures, quotes
from portal.market.columns import (
    ADDRESSED,
    ADDRESSING,
    AMOUNT,
    BUY_BID,
    CONTROLLER,
    DECLINED,
    FEE,
    FIRM,
    INSTRUMENT_CODE,
    PRICE,
    SECTION_CODE,
    SELL_BID,
    STATUS,
    TRADER,
    VALUE,
    VAT_RATE,
)
from portal.market.day_reading import Day
from portal.market.models import Bid, Client, DayVersion, Instrument, Rate, Trade
from portal.market.rates import Rates
from portal.market.tables import BIDS, INSTRUMENTS, TRADES
from portal.parties.models import Organisation
from portal.wiring.registry import registry

NO_RATE = Rule(
    "market.no_rate",
    "Значения нет ни в таблице, ни в тарифах на этот день. Добавьте тариф «{name}».",
)
TRADES_LOST = Rule(
    "market.trades_lost",
    "За этот день были загружены сделки, а в файле нет таблицы trades. Если сделок не было, "
    "оставьте в ней одну строку заголовков.",
)
NO_TRADES = Rule("market.no_trades", "В файле нет таблицы trades: день загружается без сделок.")
UNCHANGED = Rule("market.unchanged", "Эти данные за {day} уже загружены; отчеты остаются прежними.")
CORRECTS = Rule(
    "market.corrects", "День {day} уже загружен. Измененные отчеты выходят новой версией."
)

# A preview is given the unsaved day of a dry run. It returns warnings, and sentences that say what
# loading the day would do in its app.
DayPreview = Callable[[DayVersion, Sequence[Trade]], Iterable[Problem | str]]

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
# These are kept in other columns, or derived again when they are needed.
_NOT_KEPT = {
    "date", "firm", "icode", "addr", "status", "exec_quant", "rest_quant", "buy_bid", "sell_bid",
    "controller", "amnt_cash", "nds", "price_without_nds", "amnt_cash_without_nds",
    "trader_buy", "trader_sell",
}  # fmt: skip


def _model_fields(values: Values, columns: dict[str, str], format: Format) -> dict[str, Any]:
    """Maps a row's values to a model's fields. Those with no field of their own go into `more`."""
    more = {
        name: value
        for name, value in values.items()
        if name not in columns and name not in _NOT_KEPT
    }
    return {column: values.get(name) for name, column in columns.items()} | {
        "more": format.dump(more)
    }


def _vat_rate(trade: Values, instrument: Values, rates: Rates) -> int | None:
    """Returns the trade's own rate of VAT, else its instrument's, else that of its section."""
    for values in (trade, instrument):
        if (rate := VAT_RATE.get(values)) is not None:
            return rate
    general = rates.value(Rate.Name.VAT, SECTION_CODE.of(instrument))
    return None if general is None else int(general)


class TradingDayHandler(Handler):
    """Checks and stores a trading day or a catalogue of instruments (`market.day`).

    Each day is written in `apply`, since the next one may rest on its instruments.
    """

    def __init__(self, cases: Sequence[Case], *, dry: bool) -> None:
        self._dry = dry

    def check(self, case: Case) -> None:
        self._load = _DayLoad(day_reading.read(case.content, case.day))
        errors, warnings = self._load.day.problems
        case.errors += errors
        case.warnings += warnings
        if self._dry and not case.errors:
            previewed = self._load.preview()
            case.warnings += [each for each in previewed if isinstance(each, Problem)]
            self._effects = [each for each in previewed if isinstance(each, str)]

    def apply(self, case: Case) -> None:
        if not self._dry:
            case.document.result = self._load.save(case.document)
        elif self._effects:
            case.document.result = {"effects": self._effects}

    def save(self) -> None:
        """Does nothing, since `apply` has written everything."""


class _DayLoad:
    """Checks one day against the database when it is made, and can then save or preview it."""

    def __init__(self, day: Day) -> None:
        self.day, self.filled = day, Counter[int]()
        if not day.is_readable or day.date is None:
            return
        self.firms = {each.code: each for each in Organisation.objects.filter(is_operator=False)}
        self.previous = DayVersion.objects.current().filter(date=day.date).first()
        self.instruments = self._instruments_of_bids()
        self.filled = cross_checks.check(day, self.instruments, self.firms)
        if not day.has_trades_table and self.previous and self.previous.trade_count:
            day.errors.append(TRADES_LOST())
        elif not day.has_trades_table:
            day.warnings.append(NO_TRADES())
        if day.errors:
            return
        self.digest = self._digest()
        self.is_repeat = self.previous is not None and self.previous.digest == self.digest
        if self.previous:
            rule = UNCHANGED if self.is_repeat else CORRECTS
            day.warnings.insert(0, rule(day=show_date(day.date)))
        if not self.is_repeat:
            self.clients = clients.add_particulars(day, day.date, self.firms)
            self._complete_trades(Rates(day.date))

    def _instruments_of_bids(self) -> dict[str, dict[str, Any]]:
        """Takes each instrument from the file, else the day's last version, else the catalogue."""
        used = {INSTRUMENT_CODE.get(row.values) for row in self.day.bids.values()}
        known = {each.code: each.values for each in Instrument.objects.filter(code__in=used)}
        known |= self.previous.instruments if self.previous else {}
        known |= {code: row.values for code, row in self.day.instruments.items()}
        return {code: values for code, values in known.items() if code in used}

    def _digest(self) -> str:
        """Hashes the values as they were sent, whatever the file's format and its order of rows."""
        digest = hashlib.sha256()
        bids, trades = (
            {key: row.values for key, row in each.items()}
            for each in (self.day.bids, self.day.trades)
        )
        for rows in (self.instruments, bids, trades):
            ordered = [values for _, values in sorted(rows.items())]
            digest.update(orjson.dumps(ordered, default=str, option=orjson.OPT_SORT_KEYS))
        return digest.hexdigest()

    def _complete_trades(self, rates: Rates) -> None:
        """Gives each trade the VAT rate, the fee and the dates that its row leaves to the rates."""
        term = cache(rates.day)
        lacking: dict[tuple[str, str], Problem] = {}
        for row in self.day.trades.values():
            trade = row.values
            buy = self.day.bids[BUY_BID.of(trade)].values
            sell = self.day.bids[SELL_BID.of(trade)].values
            instrument = self.instruments[INSTRUMENT_CODE.of(buy)]
            section = SECTION_CODE.of(instrument)
            vat_rate = _vat_rate(trade, instrument, rates)
            fee_rate = rates.value(Rate.Name.FEE, section)
            if vat_rate is None or (fee_rate is None and FEE.get(trade) is None):
                column, name = (
                    (VAT_RATE.name, Rate.Name.VAT)
                    if vat_rate is None
                    else (FEE.name, Rate.Name.FEE)
                )
                lacking.setdefault((column, section), row.locate(NO_RATE(column, name=name.label)))
                continue
            trade[VAT_RATE.name] = vat_rate
            money = figures.trade_money(PRICE.of(trade), AMOUNT.of(trade), vat_rate)
            of_bids = {
                "trader_buy": TRADER.of(buy),
                "trader_sell": TRADER.of(sell),
                "icode": INSTRUMENT_CODE.of(instrument),
            }
            cross_checks.require_agreement(self.day, row, money | of_bids)
            trade.setdefault(FEE.name, to_kopecks(VALUE.of(money) * (fee_rate or Decimal(0)) / 100))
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
        self._save_instruments()
        if day.date is None:
            return result
        version = self.previous
        if version is None or not self.is_repeat:
            version = self._version(day.date)
            version.document = document
            version.save()
            self._save_clients(version)
            ids = dict(
                Instrument.objects.filter(code__in=self.instruments).values_list("code", "id")
            )
            bids = self._bids(version, ids)
            bulk.insert(list(bids.values()))
            bulk.insert(self._trades(version, bids))
            quotes.refresh_from(day.date, document)
        return {"date": day.date.isoformat(), "version": version.number, **result}

    def preview(self) -> list[Problem | str]:
        """Asks the apps what loading the day would do, and saves nothing."""
        if self.day.date is None or self.is_repeat:
            return []
        version = self._version(self.day.date)
        bids = self._bids(version, {})
        trades = self._trades(version, bids)
        for trade, row in zip(trades, self.day.trades.values(), strict=True):
            buy = BUY_BID.of(row.values)
            trade.buy_bid, trade.sell_bid = bids[buy], bids[SELL_BID.of(row.values)]
            trade.instrument = Instrument(code=INSTRUMENT_CODE.of(self.day.bids[buy].values))
        trades.sort(key=lambda each: each.number)
        return [each for preview in registry.day_previews for each in preview(version, trades)]

    def _version(self, day: date) -> DayVersion:
        return DayVersion(
            date=day,
            number=self.previous.number + 1 if self.previous else 1,
            digest=self.digest,
            catalogue={
                code: INSTRUMENTS.format.dump(each) for code, each in self.instruments.items()
            },
            bid_count=len(self.day.bids),
            trade_count=len(self.day.trades),
        )

    def _save_instruments(self) -> None:
        """Updates the catalogue. A repeat or an old day does not undo what a newer day has said."""
        rows, day = dict(self.day.instruments), self.day.date
        if day and (self.is_repeat or DayVersion.objects.filter(date__gt=day).exists()):
            for each in Instrument.objects.filter(code__in=rows).exclude(specification=""):
                del rows[each.code]
        Instrument.objects.bulk_create(
            (
                Instrument(**_model_fields(row.values, _INSTRUMENT_COLUMNS, INSTRUMENTS.format))
                for row in rows.values()
            ),
            update_conflicts=True,
            unique_fields=["code"],
            update_fields=[*set(_INSTRUMENT_COLUMNS.values()) - {"code"}, "more"],
        )

    def _save_clients(self, version: DayVersion) -> None:
        Client.objects.bulk_create(
            Client(
                version=version,
                firm=self.firms[firm],
                code=code,
                particulars=BIDS.format.dump(particulars),
            )
            for (firm, code), particulars in self.clients.items()
        )

    def _bids(self, version: DayVersion, ids: Mapping[str, int]) -> dict[int, Bid]:
        """Makes unsaved bids. `ids` has the instruments' IDs by code, and is empty in a dry run."""
        return {
            number: Bid(
                version_id=version.pk,
                firm_id=self.firms[FIRM.of(row.values)].pk,
                instrument_id=ids.get(INSTRUMENT_CODE.of(row.values), 0),
                is_addressed=ADDRESSING.of(row.values) == ADDRESSED,
                is_registered=STATUS.get(row.values) != DECLINED,
                filled_lots=self.filled[number],
                **_model_fields(row.values, _BID_COLUMNS, BIDS.format),
            )
            for number, row in self.day.bids.items()
        }

    def _trades(self, version: DayVersion, bids: dict[int, Bid]) -> list[Trade]:
        trades = []
        for row in self.day.trades.values():
            buy, sell = bids[BUY_BID.of(row.values)], bids[SELL_BID.of(row.values)]
            controller = self.firms.get(CONTROLLER.get(row.values) or "")
            trade = Trade(
                version_id=version.pk,
                buy_bid_id=buy.pk,
                sell_bid_id=sell.pk,
                instrument_id=buy.instrument_id,
                is_addressed=buy.is_addressed or sell.is_addressed,
                controller_id=controller.pk if controller else None,
                **_model_fields(row.values, _TRADE_COLUMNS, TRADES.format),
            )
            trades.append(trade)
        return trades
