"""A day's four kinds of extract, for each participant and section."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from lxml import etree

from portal.formats.declaring.fields import Values
from portal.formats.problems import printable
from portal.market import cross_checks, figures
from portal.market.columns import ADDRESSED, SECTIONS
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
    report: Report
    filename: str
    # None for a report that is everyone's.
    recipient_id: int | None
    root: etree._Element


def _particulars(organisation: Organisation) -> list[Any]:
    """In the order of `PARTICIPANT` and of `CLIENT`."""
    names = ("name", "inn", "ogrn", "registered_on", "kpp", "address")
    values = (
        organisation.unique_code or organisation.code,
        *(getattr(organisation, name) for name in names),
    )
    return [(printable(value) if isinstance(value, str) else value) or None for value in values]


class ExtractBuilder:
    def __init__(self, version: DayVersion) -> None:
        self.version, self.day = version, version.date
        self.organisations = {each.pk: each for each in Organisation.objects.all()}
        self.by_code = {each.code: each for each in self.organisations.values()}
        used = Instrument.objects.filter(pk__in=version.bids.values("instrument"))
        as_loaded = version.instruments
        self.instruments = {
            each.pk: {"idesc": as_loaded[each.code]["iname"], **as_loaded[each.code]}
            for each in used
        }
        self.firms: dict[int, dict[str, Any]] = {}
        self.bids = {bid.pk: self._bid(bid) for bid in version.bids.order_by("number").iterator()}

    def _bid(self, bid: Bid) -> dict[str, Any]:
        more, instrument = BIDS.format.load(bid.more), self.instruments[bid.instrument_id]
        if bid.firm_id not in self.firms:
            firm = self.organisations[bid.firm_id]
            self.firms[bid.firm_id] = dict(
                zip(PARTICIPANT, _particulars(firm), strict=True), code=firm.code
            )
        self.firms[bid.firm_id] |= {name: more[name] for name in PARTICIPANT if name in more}
        values = {
            "firm_id": bid.firm_id,
            "instrument": instrument,
            "icode": instrument["icode"],
            "measure_unit": instrument["measure_unit"],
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
        if values["state"] == "M":
            values.pop("canc_time", None)
        if not bid.is_addressed:
            values.pop("cparty", None)
        return _for_section(values, instrument)

    def _side(self, trade: Trade, own: Values, other: Values) -> dict[str, Any]:
        instrument, counterparty = own["instrument"], self.firms[other["firm_id"]]
        buyer, seller = (own, other) if own["dir"] == "B" else (other, own)
        controller = self.organisations.get(trade.controller_id or 0)
        values = {
            **{name: own.get(name) or instrument.get(name) for name in _INHERITED},
            "numb": trade.number,
            "time": trade.time,
            "numb_bid": own["numb"],
            "dir": own["dir"],
            "pos": own["pos"],
            "price": trade.price,
            "amnt": trade.amount,
            "nds_value": trade.vat_rate,
            "fee": trade.fee,
            **figures.trade_money(trade.price, trade.amount, trade.vat_rate),
            "cparty": counterparty["pname"],
            "cparty_inn": counterparty["pinn"],
            "cparty_country": self.organisations[other["firm_id"]].country_name,
            "trader_buy": buyer["trader"],
            "trader_sell": seller["trader"],
            **({"issuer": printable(controller.name)} if controller else {}),
            **TRADES.format.load(trade.more),
        }
        return _for_section(values, instrument)

    def _client(self, bid: Values) -> dict[str, Any]:
        firm = self.firms[bid["firm_id"]]
        code = bid.get("clcode", firm["code"])
        if code == firm["code"]:
            known = [firm[name] for name in PARTICIPANT]
        elif code in self.by_code and bid.get("clname") in (None, self.by_code[code].name):
            known = _particulars(self.by_code[code])
        else:
            known = [code, code]
        given = {name: bid[name] for name in CLIENT if name in bid}
        return {"clcode": code, **dict(zip(CLIENT, known, strict=False)), **given}

    def __iter__(self) -> Iterator[BuiltReport]:
        bids: dict[tuple[int, str], list[Values]] = defaultdict(list)
        for bid in self.bids.values():
            bids[bid["firm_id"], bid["instrument"]["scode"]].append(bid)
        # A side's values are made when they are needed, so that a large day stays small.
        sides: dict[tuple[int, str], list[tuple[Values, Trade, Values]]] = defaultdict(list)
        for trade in self.version.trades.order_by("number").iterator():
            buy, sell = self.bids[trade.buy_bid_id], self.bids[trade.sell_bid_id]
            for own, other in ((buy, sell), (sell, buy)):
                sides[own["firm_id"], own["instrument"]["scode"]].append((own, trade, other))
        for key, own_bids in bids.items():
            yield self._of_bids(formats.FIXED_BIDS, key, own_bids)
            if registered := [bid for bid in own_bids if bid["status"] == "R"]:
                yield self._of_bids(formats.BIDS, key, registered)
            if key in sides:
                yield from self._of_trades(key, sides[key])

    def _begin(
        self, report: Report, key: tuple[int, str], ending: str = ""
    ) -> tuple[BuiltReport, etree._Element]:
        """The report down to its section."""
        (firm_id, section), root = key, report_file.new_root()
        firm, (top, participant, in_section, *_) = self.firms[firm_id], report.root.line
        dates = dict.fromkeys(("date", "date_begin_", "date_end_"), self.day)
        element = participant.add(
            top.add(root, {"code": report.code, "name": report.title, **dates}), firm
        )
        name = f"{section}_{report.code}_{self.day:%Y%m%d}_{firm['code']}{ending}.xml"
        return BuiltReport(report, name, firm_id, root), in_section.add(
            element, {"scode": section, "sname": SECTIONS.labels[section]}
        )

    def _of_bids(self, report: Report, key: tuple[int, str], bids: Iterable[Values]) -> BuiltReport:
        (built, section), (*_, client, leaf) = self._begin(report, key), report.root.line
        clients: dict[str, etree._Element] = {}
        for bid in bids:
            code = bid.get("clcode", self.firms[key[0]]["code"])
            if code not in clients:
                clients[code] = client.add(section, self._client(bid))
            leaf.add(clients[code], bid)
        return built

    def _of_trades(
        self, key: tuple[int, str], sides: Iterable[tuple[Values, Trade, Values]]
    ) -> Iterator[BuiltReport]:
        summary, section = self._begin(formats.ALL_TRADES, key)
        *_, client_node, issue_node, trade_node = formats.ALL_TRADES.root.line
        clients: dict[str, etree._Element] = {}
        issues: dict[tuple[str, str], etree._Element] = {}
        for own, trade, other in sides:
            client, values = self._client(own), self._side(trade, own, other)
            single, element = self._begin(formats.ONE_TRADE, key, f"_{trade.number}_{own['dir']}")
            for node, each in zip(
                formats.ONE_TRADE.root.line[3:], (client, own["instrument"], values), strict=True
            ):
                element = node.add(element, each)
            yield single
            if (code := client["clcode"]) not in clients:
                clients[code] = client_node.add(section, client)
            if (code, own["icode"]) not in issues:
                issues[code, own["icode"]] = issue_node.add(clients[code], own["instrument"])
            trade_node.add(issues[code, own["icode"]], values)
        yield summary


def _for_section(values: dict[str, Any], instrument: Values) -> dict[str, Any]:
    if instrument["scode"] == GAS:
        values["ter_code"] = values.get("ter_code") or instrument.get("ter_code") or ""
    else:
        for name in _GAS_ONLY:
            values.pop(name, None)
    return values
