"""Builds the lines of the register of bids (4.4) and of the register of contracts (4.7)."""

from collections.abc import Iterable
from datetime import date, datetime
from typing import IO, Any

from auctions.models import Bid, Contract, Participant, Session
from auctions.rules.terms import SELL
from portal.formats.values.time_zone import MOSCOW
from portal.formats.writing import streaming_xlsx
from portal.parties import exchange

Line = dict[str, Any]

SHARED_COLUMNS = {
    "exchange": "Биржа",
    "day": "Дата торгов",
    "session": "Номер Мини-сессии",
    "auction_type": "Тип аукциона",
    "commodity": "Наименование Биржевого товара",
    "basis": "Базис и условия поставки",
    "customer": "Наименование Заказчика аукциона",
    "customer_id": "Идентификатор Заказчика аукциона",
    "participant": "Наименование Участника торгов",
    "participant_code": "Код Участника торгов",
    "participant_id": "Идентификатор Участника торгов",
}
BID_COLUMNS = {
    "number": "Номер заявки",
    "at": "Время регистрации",
    "type": "Вид заявки",
    "side": "Направленность заявки",
    "price": "Цена товара",
    "quantity": "Количество товара",
    "rest": "Остаток заявки",
    "value": "Стоимость товара",
    "status": "Статус заявки",
    "ended_at": "Время исполнения (отмены) заявки",
    "identifier": "Торговый идентификатор",
    "cause": "Причина аннулирования заявки",
}
CONTRACT_COLUMNS = {
    "number": "Номер Договора",
    "bid": "Номер заявки",
    "at": "Время регистрации Договора",
    "side": "Направленность",
    "quantity": "Объем Биржевого товара",
    "price": "Цена товара",
    "value": "Стоимость товара",
    "fee": "Сумма Биржевого сбора, руб.",
    "counterparty": "Наименование Участника торгов - контрагента",
    "counterparty_code": "Код Участника торгов - контрагента",
}
BIDS = SHARED_COLUMNS | BID_COLUMNS | {
    "counterparty": CONTRACT_COLUMNS["counterparty"],
    "counterparty_id": "Идентификатор Участника торгов - контрагента",
}  # fmt: skip
CONTRACTS = SHARED_COLUMNS | CONTRACT_COLUMNS | {"status": "Состояние Договора"}


def _local(moment: datetime | None) -> datetime | None:
    return moment and moment.astimezone(MOSCOW)


def _shared(session: Session, customer: Participant, own: Participant, other: Participant) -> Line:
    """Returns the columns that both registers have, as the participant `own` sees them."""
    terms = session.terms
    sells = (terms.direction == SELL) == (own == customer)
    return {
        "exchange": exchange.name(),
        "day": session.day,
        "session": session.pk,
        "auction_type": "Продажа" if terms.direction == SELL else "Покупка",
        "commodity": terms.commodity,
        "basis": terms.basis,
        "customer": customer.organisation.name,
        "customer_id": customer.organisation.code,
        "participant": own.organisation.name,
        "participant_code": own.code,
        "participant_id": own.organisation.code,
        "side": "Продажа" if sells else "Покупка",
        "counterparty": other.organisation.name,
        "counterparty_code": other.code,
        "counterparty_id": other.organisation.code,
    }


def bid_line(bid: Bid) -> Line:
    session, terms = bid.session, bid.session.terms
    other = bid.accepts.participant if bid.accepts else session.customer
    filled, (status, ended_at, cause) = bid.filled_lots, bid.fate
    return _shared(session, session.customer, bid.participant, other) | {
        "number": bid.pk,
        "at": _local(bid.at),
        "type": "Адресная",
        "price": bid.price,
        "lots": bid.lots,
        "filled_lots": filled,
        "quantity": terms.quantity(bid.lots),
        "rest": terms.quantity(bid.lots - filled),
        "value": terms.value(bid.price, bid.lots),
        "status": status,
        "ended_at": _local(ended_at),
        "identifier": bid.identifier,
        "cause": cause,
    }


def contract_line(contract: Contract, side: Participant) -> Line:
    """Returns the contract's line for one of its two sides."""
    is_winner = side == contract.winner
    other = contract.customer if is_winner else contract.winner
    return _shared(contract.session, contract.customer, side, other) | {
        "number": contract.pk,
        "bid": contract.bid_id if is_winner else contract.bid.acceptance.pk,
        "at": _local(contract.concluded_at),
        "lots": contract.lots,
        "quantity": contract.session.terms.quantity(contract.lots),
        "price": contract.price,
        "value": contract.value,
        "fee": contract.winner_fee if is_winner else contract.customer_fee,
        "status": contract.status_text,
    }


def write(
    out: IO[bytes], title: str, columns: dict[str, str], lines: Iterable[Line], on: date
) -> None:
    """Writes a register as an XLSX workbook, one line at a time."""
    rows = (
        [(index, line[name]) for index, name in enumerate(columns) if line[name] is not None]
        for line in lines
    )
    streaming_xlsx.write(out, title, [[(0, title), (1, on)]], list(columns.values()), rows)
