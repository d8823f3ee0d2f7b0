"""Builds the reports about contracts: О-03, О-07, О-08, О-09, О-13, Г-01, Г-03 and Г-06."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from clearing.models import Contract, Correction, Insolvency
from clearing.rules import figures, registers
from clearing.rules.reservations import COLLATERAL, TRANSPORT
from clearing.rules.sides import BUYER, SELLER, other_side
from portal.formats.declaring.fields import Values
from portal.ledger.models import ZERO
from portal.parties.models import Organisation

Parties = Mapping[int, Organisation]
# A contract, and the side of it that a report is for.
Role = tuple[Contract, str]
# Says how much a side has blocked for a contract under a reservation's name.
Held = Callable[[Contract, str, str], Decimal]


def by_party(contracts: Iterable[Contract]) -> dict[int, list[Role]]:
    """Groups contracts by the ids of their buyers and sellers, each with the side that it takes."""
    roles: dict[int, list[Role]] = defaultdict(list)
    for contract in contracts:
        roles[contract.buyer_id].append((contract, BUYER))
        roles[contract.seller_id].append((contract, SELLER))
    return roles


def _named(contract: Contract, side: str, parties: Parties) -> dict[str, Any]:
    partner = parties[contract.party_id(other_side(side))]
    return {"trn": str(contract.trn), "contragent_code": partner.code, "issue_code": contract.goods}


def _accounts(rows: Mapping[str, list[Values]]) -> list[Values]:
    return [{"code": number, "trade": trades} for number, trades in sorted(rows.items())]


def open_obligations(roles: Sequence[Role], parties: Parties, held: Held) -> Values:
    """Returns the body of О-03, Г-01 or Г-03.

    A buyer owes money on its clearing register, and a seller owes goods on its goods register.
    """
    cash, comm, carriage = (defaultdict[str, list[Values]](list) for _ in range(3))
    for contract, side in roles:
        row = _named(contract, side, parties) | {
            "status": contract.status,
            "preparation_date": contract.concluded_on,
            "settl_date": contract.control_from,
            "provision_date": contract.provide_by,
            "trade_date": contract.deliver_by,
            "quant": contract.amount,
            "value": contract.value,
            "vat": contract.vat,
            "cur_quant": contract.cur_quant,
            "cur_value": contract.cur_value,
            "pawn_value": held(contract, side, COLLATERAL),
            "fee": contract.fee,
            "pos_acc": contract.register_of(side),
        }
        if side == BUYER:
            cash[registers.clearing_number(contract.buyer_register)].append(row)
        else:
            comm[contract.goods_register].append(row)
        if contract.is_gas:
            row |= {
                "deli_value": contract.carriage_of(side),
                "deli_value_paid": held(contract, side, TRANSPORT),
            }
            carriage[registers.transport_number(contract.register_of(side)[4:])].append(row)
    return {
        "cash": {"account": _accounts(cash), "deliaccount": _accounts(carriage)},
        "comm": {"account": _accounts(comm)},
    }


def correction(found: Correction, side: str, parties: Parties) -> Values:
    """Returns one side's line of О-08 or, for gas, of Г-06."""
    contract = found.contract
    row = _named(contract, side, parties) | vars(found) | {"status": found.type}
    if contract.is_gas:
        row |= {
            "date": contract.concluded_on,
            "cur_amount": found.prev_amount,
            "cur_value": found.prev_value,
        }
        for name, amount in (("exec", contract.handed), ("recv", contract.taken)):
            row |= {
                f"{name}_amount": amount,
                f"{name}_value": figures.value_of(contract.price, amount),
            }
        row["recv_value_vat"] = figures.vat_in(row["recv_value"], contract.vat_rate)
    return row | {"exec_value_vat": figures.vat_in(row["exec_value"], contract.vat_rate)}


def penalties(found: Iterable[tuple[Insolvency, str]], parties: Parties) -> Values:
    """Returns the body of О-07 or О-09."""
    rows: dict[str, list[Values]] = defaultdict(list)
    for insolvency, side in found:
        contract = insolvency.contract
        partner, register = parties[contract.party_id(other_side(side))], contract.register_of(side)
        rows[register if side == insolvency.side else registers.clearing_number(register)].append({
            **_named(contract, side, parties),
            "oday": contract.concluded_on,
            "amount": ZERO if insolvency.reversed_on else insolvency.penalty - insolvency.claimed,
            "underloadSize": insolvency.shortfall,
            "direction": str(insolvency),
            "reason": insolvency.reason,
            "partner": partner.code,
            "partnerName": partner.name,
            "partnerID": partner.pk,
        })  # fmt: skip
    return {"account": _accounts(rows)}


def fees(roles: Sequence[Role], month: date) -> Values:
    """Returns the body of О-13: a month's fees by exchange and by rate."""
    groups: dict[str, dict[Any, list[Values]]] = defaultdict(lambda: defaultdict(list))
    for each, side in roles:
        exchange = registers.TYPES[each.register_of(side)[0]].venue.partition(",")[0]
        row = {"trn": str(each.trn), "date": each.concluded_on, "value": each.value - each.vat}
        groups[exchange][each.fee_rate].append(row | {"rate": each.fee_rate, "fee": each.fee})

    def total(key: str, rows: list[Values], **own: Any) -> Values:
        return {**own, key: rows, "fee": sum(each["fee"] for each in rows)}

    exchanges = [
        total(
            "tariff",
            [total("trade", rows, rate=rate) for rate, rows in sorted(rates.items())],
            name=name,
        )
        for name, rates in groups.items()
    ]
    return total("exchange", exchanges, month=f"{month:%m.%Y}")
