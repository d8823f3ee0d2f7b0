"""Builds a day's four kinds of extract, for each participant and section."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from lxml import etree

from portal.formats.declaring.fields import Values
from portal.formats.problems import printable
from portal.market import cross_checks, figures
from portal.market.columns import (
    ADDRESSED,
    BUY,
    CLIENT_CODE,
    CLIENT_NAME,
    DIRECTION,
    INSTRUMENT_CODE,
    INSTRUMENT_NAME,
    NUMBER,
    PARTICIPANT_INN,
    PARTICIPANT_NAME,
    REGISTER,
    SECTION_CODE,
    SECTIONS,
    STATE,
    STATUS,
    TERRITORY,
    TRADER,
    UNIT,
)
from portal.market.models import Bid, DayVersion, Instrument, Trade
from portal.market.tables import BIDS, CLIENT, PARTICIPANT, TRADES
from portal.parties.models import Organisation
from tradereports.documents import formats, report_file
from tradereports.documents.formats import Report

GAS = "GAS"
_GAS_ONLY = ("ter_code", "price_without_nds", "amnt_cash_without_nds")
# A trade's own value comes first, then its bid's, then its instrument's.
_INHERITED = ("ter_code", "general_agreement", "ext_number", "issuer")


class BuiltReport(NamedTuple):
    """Holds a report's XML before it gets its footer and signature."""

    report: Report
    filename: str
    # It is None for a report that is everyone's.
    recipient_id: int | None
    root: etree._Element


class _Bid(NamedTuple):
    """A bid with the values of its attributes, and those of its instrument."""

    firm_id: int
    instrument: Values
    values: Values


class _Side(NamedTuple):
    """A trade as one of its two participants sees it."""

    trade: Trade
    own: _Bid
    other: _Bid


# A participant's ID and a section's code say whose extract it is.
_FirmAndSection = tuple[int, str]


def _particulars(organisation: Organisation) -> list[Any]:
    """Returns an organisation's particulars in the order of `PARTICIPANT` and of `CLIENT`."""
    names = ("name", "inn", "ogrn", "registered_on", "kpp", "address")
    values = (
        organisation.unique_code or organisation.code,
        *(getattr(organisation, name) for name in names),
    )
    return [(printable(value) if isinstance(value, str) else value) or None for value in values]


class ExtractBuilder:
    """Reads one version of a day, and yields all its extracts when it is iterated."""

    def __init__(self, version: DayVersion) -> None:
        self.version, self.day = version, version.date
        self.organisations = {each.pk: each for each in Organisation.objects.all()}
        self.by_code = {each.code: each for each in self.organisations.values()}
        used = Instrument.objects.filter(pk__in=version.bids.values("instrument"))
        as_loaded = version.instruments
        self.instruments = {
            each.pk: {"idesc": INSTRUMENT_NAME.of(as_loaded[each.code]), **as_loaded[each.code]}
            for each in used
        }
        self.firms: dict[int, dict[str, Any]] = {}
        self.bids = {bid.pk: self._bid(bid) for bid in version.bids.order_by("number").iterator()}

    def _bid(self, bid: Bid) -> _Bid:
        more, instrument = BIDS.format.load(bid.more), self.instruments[bid.instrument_id]
        if bid.firm_id not in self.firms:
            firm = self.organisations[bid.firm_id]
            self.firms[bid.firm_id] = dict(
                zip(PARTICIPANT, _particulars(firm), strict=True), code=firm.code
            )
        self.firms[bid.firm_id] |= {name: more[name] for name in PARTICIPANT if name in more}
        values = {
            "icode": INSTRUMENT_CODE.of(instrument),
            "measure_unit": UNIT.of(instrument),
            "id": bid.number,
            "numb": bid.number,
            "date": self.day,
            "time": bid.time,
            "dir": bid.direction,
            "addr": ADDRESSED if bid.is_addressed else "N",
            "status": "R" if bid.is_registered else "D",
            "price": bid.price,
            "quant": bid.lots,
            "trader": bid.trader,
            "pos": bid.register,
            **cross_checks.execution_columns(bid.lots, bid.filled_lots),
            **more,
        }
        if STATE.of(values) == "M":
            values.pop("canc_time", None)
        if not bid.is_addressed:
            values.pop("cparty", None)
        return _Bid(bid.firm_id, instrument, _for_section(values, instrument))

    def _trade(self, side: _Side) -> dict[str, Any]:
        """Returns the attributes of a trade in the extracts of one of its sides."""
        trade, own, other = side.trade, side.own.values, side.other.values
        instrument, counterparty = side.own.instrument, self.firms[side.other.firm_id]
        buyer, seller = (own, other) if DIRECTION.of(own) == BUY else (other, own)
        controller = self.organisations.get(trade.controller_id or 0)
        values = {
            **{name: own.get(name) or instrument.get(name) for name in _INHERITED},
            "numb": trade.number,
            "time": trade.time,
            "numb_bid": NUMBER.of(own),
            "dir": DIRECTION.of(own),
            "pos": REGISTER.of(own),
            "price": trade.price,
            "amnt": trade.amount,
            "nds_value": trade.vat_rate,
            "fee": trade.fee,
            **figures.trade_money(trade.price, trade.amount, trade.vat_rate),
            "cparty": PARTICIPANT_NAME.get(counterparty),
            "cparty_inn": PARTICIPANT_INN.get(counterparty),
            "cparty_country": self.organisations[side.other.firm_id].country_name,
            "trader_buy": TRADER.of(buyer),
            "trader_sell": TRADER.of(seller),
            **({"issuer": printable(controller.name)} if controller else {}),
            **TRADES.format.load(trade.more),
        }
        return _for_section(values, instrument)

    def _client(self, bid: _Bid) -> dict[str, Any]:
        """Returns the attributes of a bid's client. What the bid gives overrides what is known."""
        firm = self.firms[bid.firm_id]
        code = self._client_code(bid)
        if code == firm["code"]:
            known = [firm[name] for name in PARTICIPANT]
        elif code in self.by_code and CLIENT_NAME.get(bid.values) in (
            None,
            self.by_code[code].name,
        ):
            known = _particulars(self.by_code[code])
        else:
            # The code also stands for the unique code and for the name.
            known = [code, code]
        given = {name: bid.values[name] for name in CLIENT if name in bid.values}
        return {"clcode": code, **dict(zip(CLIENT, known, strict=False)), **given}

    def _client_code(self, bid: _Bid) -> str:
        """Returns the code of a bid's client, or the participant's own if it trades for itself."""
        return CLIENT_CODE.get(bid.values) or self.firms[bid.firm_id]["code"]

    def __iter__(self) -> Iterator[BuiltReport]:
        bids: dict[_FirmAndSection, list[_Bid]] = defaultdict(list)
        for bid in self.bids.values():
            bids[bid.firm_id, SECTION_CODE.of(bid.instrument)].append(bid)
        # A side's values are made when they are needed, so that a large day takes little memory.
        sides: dict[_FirmAndSection, list[_Side]] = defaultdict(list)
        for trade in self.version.trades.order_by("number").iterator():
            buy, sell = self.bids[trade.buy_bid_id], self.bids[trade.sell_bid_id]
            for own, other in ((buy, sell), (sell, buy)):
                sides[own.firm_id, SECTION_CODE.of(own.instrument)].append(_Side(trade, own, other))
        for key, own_bids in bids.items():
            yield self._of_bids(formats.FIXED_BIDS, key, own_bids)
            if registered := [bid for bid in own_bids if STATUS.of(bid.values) == "R"]:
                yield self._of_bids(formats.BIDS, key, registered)
            if key in sides:
                yield from self._of_trades(key, sides[key])

    def _begin(
        self, report: Report, key: _FirmAndSection, ending: str = ""
    ) -> tuple[BuiltReport, etree._Element]:
        """Builds a report down to its `section` element, and returns both."""
        firm_id, section = key
        firm, root = self.firms[firm_id], report_file.new_root()
        report_node, participant_node, section_node, *_ = report.root.line
        dates = dict.fromkeys(("date", "date_begin_", "date_end_"), self.day)
        element = report_node.add(root, {"code": report.code, "name": report.title, **dates})
        element = participant_node.add(element, firm)
        element = section_node.add(element, {"scode": section, "sname": SECTIONS.labels[section]})
        filename = f"{section}_{report.code}_{self.day:%Y%m%d}_{firm['code']}{ending}.xml"
        return BuiltReport(report, filename, firm_id, root), element

    def _of_bids(self, report: Report, key: _FirmAndSection, bids: Iterable[_Bid]) -> BuiltReport:
        built, section = self._begin(report, key)
        *_, client_node, bid_node = report.root.line
        clients: dict[str, etree._Element] = {}
        for bid in bids:
            code = self._client_code(bid)
            if code not in clients:
                clients[code] = client_node.add(section, self._client(bid))
            bid_node.add(clients[code], bid.values)
        return built

    def _of_trades(self, key: _FirmAndSection, sides: Iterable[_Side]) -> Iterator[BuiltReport]:
        """Yields an extract for each trade, and then the one that lists them all."""
        all_trades, section = self._begin(formats.ALL_TRADES, key)
        *_, client_node, issue_node, trade_node = formats.ALL_TRADES.root.line
        below_section = formats.ONE_TRADE.root.line[3:]
        clients: dict[str, etree._Element] = {}
        issues: dict[tuple[str, str], etree._Element] = {}
        for side in sides:
            client, instrument, trade = (
                self._client(side.own),
                side.own.instrument,
                self._trade(side),
            )
            ending = f"_{side.trade.number}_{DIRECTION.of(side.own.values)}"
            one_trade, element = self._begin(formats.ONE_TRADE, key, ending)
            for node, values in zip(below_section, (client, instrument, trade), strict=True):
                element = node.add(element, values)
            yield one_trade
            code = CLIENT_CODE.of(client)
            if code not in clients:
                clients[code] = client_node.add(section, client)
            issue = code, INSTRUMENT_CODE.of(instrument)
            if issue not in issues:
                issues[issue] = issue_node.add(clients[code], instrument)
            trade_node.add(issues[issue], trade)
        yield all_trades


def _for_section(values: dict[str, Any], instrument: Values) -> dict[str, Any]:
    """Makes sure of `ter_code` in the gas section, and drops the attributes of gas in any other."""
    if SECTION_CODE.of(instrument) == GAS:
        values["ter_code"] = TERRITORY.get(values) or TERRITORY.get(instrument) or ""
    else:
        for name in _GAS_ONLY:
            values.pop(name, None)
    return values
