"""Checks a day's bids and trades against each other, and against what the portal knows."""

from collections import Counter
from collections.abc import Container, Mapping
from typing import Any

from portal.formats.declaring.fields import Field, Values
from portal.formats.problems import Rule, quoted
from portal.market.columns import (
    ADDRESSED,
    ADDRESSEE,
    ADDRESSING,
    AMOUNT,
    BUY,
    BUY_BID,
    CONTROLLER,
    DECLINE_REASON,
    DECLINED,
    DIRECTION,
    FIELDS,
    FILLED_LOTS,
    FIRM,
    INSTRUMENT_CODE,
    LOT,
    LOTS,
    LOTS_LEFT,
    NUMBER,
    PRICE,
    SELL,
    SELL_BID,
    STATE,
    STATUS,
    TIME,
    WITHDRAWN_AT,
)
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
    """Adds its problems to the day, and returns how many lots of each bid are filled."""
    for row in day.bids.values():
        _check_bid(day, row, instruments, firms)
    filled: Counter[int] = Counter()
    for row in day.trades.values():
        _require_firm(day, row, CONTROLLER, firms)
        buy = _bid_of(day, row, BUY_BID, BUY)
        sell = _bid_of(day, row, SELL_BID, SELL)
        if row.sound and buy and sell:
            _check_trade(day, row, buy.values, sell.values, instruments, filled)
    if not day.errors:
        for number, row in day.bids.items():
            require_agreement(day, row, execution_columns(LOTS.of(row.values), filled[number]))
    return filled


def execution_columns(lots: int, filled: int) -> dict[str, Any]:
    """Returns a bid's filled lots, its rest and its state. Any rest is withdrawn at the close."""
    return {
        "exec_quant": filled,
        "rest_quant": lots - filled,
        "state": "M" if filled == lots else "X",
    }


def require_agreement(day: Day, row: Row, derived: Values) -> None:
    """Refuses a row that contradicts these derived values. It may leave their columns empty."""
    for name, expected in derived.items():
        # The regulation does not say which state a partly filled bid has.
        is_free = name == STATE.name and FILLED_LOTS.of(derived) and LOTS_LEFT.of(derived)
        if row.values.get(name, expected) != expected and not is_free:
            found, right = (FIELDS[name].write(each) for each in (row.values[name], expected))
            day.errors.append(row.locate(DISAGREES(name, found=found, expected=right)))


def _require_firm(day: Day, row: Row, column: Field[str], firms: Container[str]) -> None:
    code = column.get(row.values)
    if code is not None and code not in firms:
        day.errors.append(row.locate(UNKNOWN_FIRM(column.name, found=quoted(code))))


def _check_bid(
    day: Day, row: Row, instruments: Mapping[str, Values], firms: Container[str]
) -> None:
    bid = row.values
    for column in (FIRM, ADDRESSEE):
        _require_firm(day, row, column, firms)
    code = INSTRUMENT_CODE.get(bid)
    if code is not None and LOT.name not in instruments.get(code, ()):
        row.sound = False
        if code not in day.instruments:
            day.errors.append(
                row.locate(UNKNOWN_INSTRUMENT(INSTRUMENT_CODE.name, found=quoted(code)))
            )
    if ADDRESSING.get(bid) == ADDRESSED and ADDRESSEE.name not in bid:
        day.warnings.append(row.locate(NO_ADDRESSEE(ADDRESSEE.name)))
    if STATUS.get(bid) == DECLINED and DECLINE_REASON.name not in bid:
        day.warnings.append(row.locate(NO_REASON(DECLINE_REASON.name)))


def _bid_of(day: Day, trade: Row, column: Field[int], direction: str) -> Row | None:
    """Returns the bid that this column of a trade names, if it is fit to be compared with."""
    number = column.get(trade.values)
    if number is None:
        return None
    bid = day.bids.get(number)
    if bid is None:
        rule = UNKNOWN_BID
    elif not bid.sound:
        return None
    elif DIRECTION.of(bid.values) != direction:
        rule = WRONG_SIDE
    elif STATUS.get(bid.values) == DECLINED:
        rule = DECLINED_BID
    else:
        return bid
    day.errors.append(trade.locate(rule(column.name, found=number)))
    return None


def _check_trade(
    day: Day,
    row: Row,
    buy: Values,
    sell: Values,
    instruments: Mapping[str, Values],
    filled: Counter[int],
) -> None:
    """Checks a trade against both its bids, and adds its lots to what is `filled` of each."""
    code, sellers_code = INSTRUMENT_CODE.of(buy), INSTRUMENT_CODE.of(sell)
    if code != sellers_code:
        day.errors.append(
            row.locate(TWO_INSTRUMENTS(SELL_BID.name, first=code, second=sellers_code))
        )
        return
    price, amount, time = PRICE.of(row.values), AMOUNT.of(row.values), TIME.of(row.values)
    lot = LOT.of(instruments[code])
    lots, remainder = divmod(amount, lot)
    problems = []
    if remainder:
        problems.append(PART_OF_A_LOT(AMOUNT.name, found=amount, lot=lot))
    for bid, other, column in ((buy, sell, BUY_BID), (sell, buy, SELL_BID)):
        number, limit, bid_lots = NUMBER.of(bid), PRICE.of(bid), LOTS.of(bid)
        filled[number] += lots
        if filled[number] > bid_lots:
            problems.append(
                OVERFILLED(AMOUNT.name, bid=number, filled=filled[number], lots=bid_lots)
            )
        is_worse = price > limit if column is BUY_BID else price < limit
        if is_worse:
            problems.append(BEYOND_LIMIT(PRICE.name, found=price, limit=limit, bid=number))
        addressee = ADDRESSEE.get(bid)
        if ADDRESSING.of(bid) == ADDRESSED and addressee not in (None, FIRM.of(other)):
            problems.append(OTHER_ADDRESSEE(column.name, bid=number, found=addressee))
        withdrawn_at = WITHDRAWN_AT.get(bid)
        if time < TIME.of(bid) or (withdrawn_at is not None and time > withdrawn_at):
            day.warnings.append(row.locate(OUT_OF_TIME(TIME.name, bid=number)))
    day.errors += map(row.locate, problems)
