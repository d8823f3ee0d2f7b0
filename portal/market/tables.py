"""Declares the three tables of a trading day, with their required and optional columns."""

from dataclasses import replace

from portal.formats.declaring.conditions import NotInFuture, Range
from portal.formats.declaring.declaration import Format, Group
from portal.formats.declaring.fields import Field
from portal.formats.reading.tables.table import Layout
from portal.market.columns import FIELDS

PARTICIPANT = ("unique_code", "pname", "pinn", "pogrn", "preg_date", "pkpp", "paddress")
# These are in the same order, because a participant that trades for itself is its own client.
CLIENT = ("unique_clcode", "clname", "clinn", "clogrn", "clreg_date", "clkpp", "claddress")
_OF_A_SIDE = "ter_code general_agreement ext_number"


def fields(required: str, optional: str = "") -> tuple[Field, ...]:
    """Returns the columns that two lists of names give, each separated by spaces."""
    others = (replace(FIELDS[name], required=False) for name in optional.split())
    return (*(FIELDS[name] for name in required.split()), *others)


def _table(name: str, title: str, required: str, optional: str) -> Layout:
    columns = {each.name: each for each in fields(required, optional)}
    conditions = [NotInFuture(columns["date"])] if "date" in columns else []
    ranges = [
        Range(columns[earlier], columns[later])
        for earlier, later in _IN_ORDER
        if earlier in columns and later in columns
    ]
    group = Group(title, tuple(columns.values()), (*conditions, *ranges))
    # Any company's table has a date, a number and a price, so one of our own columns is required.
    return Layout(Format(name, title, "", (group,)), one_of=_OWN_COLUMNS)


_OWN_COLUMNS = ("icode", "scode", "firm", "trader", "buy_bid", "sell_bid")
_IN_ORDER = (
    ("time", "canc_time"),
    ("date", "settl_date"),
    ("date", "provision_date"),
    ("date", "trade_date"),
)

INSTRUMENTS = _table(
    "instruments",
    "Инструменты",
    "icode scode iname ispec deli_base measure_unit lot",
    "nds_value idesc isupply_date isupply_days tnved_code okpdcode okpdname ter_code issuer",
)
BIDS = _table(
    "bids",
    "Заявки",
    "numb date time firm trader icode dir addr type quant price pos",
    f"id status decline_reason cparty canc_time state exec_quant rest_quant {_OF_A_SIDE} clcode "
    + " ".join((*CLIENT, *PARTICIPANT)),
)
TRADES = _table(
    "trades",
    "Сделки",
    "numb date time buy_bid sell_bid price amnt",
    "settl_date provision_date trade_date controller pool advance fee nds_value issuer "
    f"cparty_country {_OF_A_SIDE} icode trader_buy trader_sell "
    "amnt_cash nds price_without_nds amnt_cash_without_nds",
)
TABLES = (INSTRUMENTS, BIDS, TRADES)
