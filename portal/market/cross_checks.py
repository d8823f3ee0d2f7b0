"""A day's bids and trades held against each other and against what the portal knows."""

from collections import Counter
from collections.abc import Container, Mapping
from typing import Any

from portal.formats.declaring.fields import Values
from portal.formats.problems import Rule, quoted
from portal.market.columns import ADDRESSED, BUY, DECLINED, FIELDS, SELL
from portal.market.day_reading import Day, Row

UNKNOWN_FIRM = Rule("market.unknown_firm", "Организации с кодом {found} нет в портале.")
UNKNOWN_INSTRUMENT = Rule(
    "market.unknown_instrument",
    "Инструмента {found} нет в каталоге, или не известен его лот. Добавьте его в instruments.",
)
UNKNOWN_BID = Rule("market.unknown_bid", "Заявки {found} нет в таблице bids.")
WRONG_SIDE = Rule("market.wrong_side", "У заявки {found} другое направление.")
DECLINED_BID = Rule(
    "market.declined_bid", "Заявка {found} не зарегистрирована и не может дать сделку."
)
TWO_INSTRUMENTS = Rule(
    "market.two_instruments", "Заявки сделки поданы на разные инструменты: {first} и {second}."
)
BEYOND_LIMIT = Rule("market.price", "Цена {found} хуже, чем {limit} в заявке {bid}.")
PART_OF_A_LOT = Rule("market.lot", "Количество {found} не кратно лоту {lot}.")
OVERFILLED = Rule(
    "market.overfilled", "С этой сделкой по заявке {bid} исполнено лотов: {filled}, а в ней {lots}."
)
OTHER_ADDRESSEE = Rule(
    "market.addressee", "Заявка {bid} адресована участнику {found}, а не второй стороне."
)
DISAGREES = Rule("market.disagrees", "Указано {found}, а из остальных данных следует {expected}.")
NO_ADDRESSEE = Rule("market.no_addressee", "У адресной заявки не указан адресат.")
NO_REASON = Rule("market.no_reason", "У незарегистрированной заявки не указана причина отказа.")
OUT_OF_TIME = Rule("market.time", "Сделка заключена до подачи заявки {bid} или после ее снятия.")


def check(day: Day, instruments: Mapping[str, Values], firms: Container[str]) -> Counter[int]:
    """Adds the day's problems to it. Returns the lots filled of each bid."""
    for row in day.bids.values():
        _check_bid(day, row, instruments, firms)
    filled: Counter[int] = Counter()
    for row in day.trades.values():
        _require_firm(day, row, "controller", firms)
        sides = [
            _side(day, row, name, direction)
            for name, direction in (("buy_bid", BUY), ("sell_bid", SELL))
        ]
        if row.sound and sides[0] and sides[1]:
            _check_trade(day, row, (sides[0].values, sides[1].values), instruments, filled)
    if not day.errors:
        for number, row in day.bids.items():
            require_agreement(day, row, execution_columns(row.values["quant"], filled[number]))
    return filled


def execution_columns(lots: int, filled: int) -> dict[str, Any]:
    """Whatever is left of a bid is withdrawn when trading ends."""
    return {
        "exec_quant": filled,
        "rest_quant": lots - filled,
        "state": "M" if filled == lots else "X",
    }


def require_agreement(day: Day, row: Row, derived: Values) -> None:
    """A column that the portal can compute is optional, but must not contradict it."""
    for name, expected in derived.items():
        # The regulation does not say which state a partly filled bid has.
        free = name == "state" and derived["exec_quant"] and derived["rest_quant"]
        if row.values.get(name, expected) != expected and not free:
            found, right = (FIELDS[name].write(each) for each in (row.values[name], expected))
            day.errors.append(row.locate(DISAGREES(name, found=found, expected=right)))


def _require_firm(day: Day, row: Row, column: str, firms: Container[str]) -> None:
    if column in row.values and row.values[column] not in firms:
        day.errors.append(row.locate(UNKNOWN_FIRM(column, found=quoted(row.values[column]))))


def _check_bid(
    day: Day, row: Row, instruments: Mapping[str, Values], firms: Container[str]
) -> None:
    bid = row.values
    for column in ("firm", "cparty"):
        _require_firm(day, row, column, firms)
    if "icode" in bid and "lot" not in instruments.get(bid["icode"], ()):
        row.sound = False
        if bid["icode"] not in day.instruments:
            day.errors.append(row.locate(UNKNOWN_INSTRUMENT("icode", found=quoted(bid["icode"]))))
    if bid.get("addr") == ADDRESSED and "cparty" not in bid:
        day.warnings.append(row.locate(NO_ADDRESSEE("cparty")))
    if bid.get("status") == DECLINED and "decline_reason" not in bid:
        day.warnings.append(row.locate(NO_REASON("decline_reason")))


def _side(day: Day, trade: Row, column: str, direction: str) -> Row | None:
    """The trade's bid, if it is fit to be compared with."""
    number = trade.values.get(column)
    if number is None:
        return None
    bid = day.bids.get(number)
    if bid is None:
        rule = UNKNOWN_BID
    elif not bid.sound:
        return None
    elif bid.values["dir"] != direction:
        rule = WRONG_SIDE
    elif bid.values.get("status") == DECLINED:
        rule = DECLINED_BID
    else:
        return bid
    day.errors.append(trade.locate(rule(column, found=number)))
    return None


def _check_trade(
    day: Day,
    row: Row,
    sides: tuple[Values, Values],
    instruments: Mapping[str, Values],
    filled: Counter[int],
) -> None:
    trade, (buy, sell), problems = row.values, sides, []
    if buy["icode"] != sell["icode"]:
        day.errors.append(
            row.locate(TWO_INSTRUMENTS("sell_bid", first=buy["icode"], second=sell["icode"]))
        )
        return
    lot = instruments[buy["icode"]]["lot"]
    lots, remainder = divmod(trade["amnt"], lot)
    if remainder:
        problems.append(PART_OF_A_LOT("amnt", found=trade["amnt"], lot=lot))
    for bid, other, column, sign in ((buy, sell, "buy_bid", 1), (sell, buy, "sell_bid", -1)):
        number = bid["numb"]
        filled[number] += lots
        if filled[number] > bid["quant"]:
            problems.append(
                OVERFILLED("amnt", bid=number, filled=filled[number], lots=bid["quant"])
            )
        if sign * (trade["price"] - bid["price"]) > 0:
            problems.append(
                BEYOND_LIMIT("price", found=trade["price"], limit=bid["price"], bid=number)
            )
        if bid["addr"] == ADDRESSED and bid.get("cparty", other["firm"]) != other["firm"]:
            problems.append(OTHER_ADDRESSEE(column, bid=number, found=bid["cparty"]))
        if not bid["time"] <= trade["time"] <= bid.get("canc_time", trade["time"]):
            day.warnings.append(row.locate(OUT_OF_TIME("time", bid=number)))
    day.errors += map(row.locate, problems)
