"""The reports about contracts: О-03, О-07, О-08, О-09, О-13, Г-01, Г-03 and Г-06."""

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
    found: dict[int, list[Role]] = defaultdict(list)
    for each in contracts:
        found[each.buyer_id].append((each, BUYER))
        found[each.seller_id].append((each, SELLER))
    return found


def _named(contract: Contract, side: str, parties: Parties) -> dict[str, Any]:
    partner = parties[contract.party_id(other_side(side))]
    return {"trn": str(contract.trn), "contragent_code": partner.code, "issue_code": contract.goods}


def _accounts(rows: Mapping[str, list[Values]]) -> list[Values]:
    return [{"code": number, "trade": trades} for number, trades in sorted(rows.items())]


def open_obligations(roles: Sequence[Role], parties: Parties, held: Held) -> Values:
    """A buyer owes money on its clearing register, and a seller goods on its goods register."""
    cash, comm, carriage = (defaultdict[str, list[Values]](list) for _ in range(3))
    for each, side in roles:
        row = _named(each, side, parties) | {
            "status": each.status,
            "preparation_date": each.concluded_on,
            "settl_date": each.control_from,
            "provision_date": each.provide_by,
            "trade_date": each.deliver_by,
            "quant": each.amount,
            "value": each.value,
            "vat": each.vat,
            "cur_quant": each.cur_quant,
            "cur_value": each.cur_value,
            "pawn_value": held(each, side, COLLATERAL),
            "fee": each.fee,
            "pos_acc": each.register_of(side),
        }
        if side == BUYER:
            cash[registers.clearing_number(each.buyer_register)].append(row)
        else:
            comm[each.goods_register].append(row)
        if each.is_gas:
            row |= {
                "deli_value": each.carriage_of(side),
                "deli_value_paid": held(each, side, TRANSPORT),
            }
            carriage[registers.transport_number(each.register_of(side)[4:])].append(row)
    return {
        "cash": {"account": _accounts(cash), "deliaccount": _accounts(carriage)},
        "comm": {"account": _accounts(comm)},
    }


def correction(found: Correction, side: str, parties: Parties) -> Values:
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
    rows: dict[str, list[Values]] = defaultdict(list)
    for each, side in found:
        contract = each.contract
        partner, own = parties[contract.party_id(other_side(side))], contract.register_of(side)
        rows[own if side == each.side else registers.clearing_number(own)].append({
            **_named(contract, side, parties),
            "oday": contract.concluded_on,
            "amount": ZERO if each.reversed_on else each.penalty - each.claimed,
            "underloadSize": each.shortfall,
            "direction": str(each),
            "reason": each.reason,
            "partner": partner.code,
            "partnerName": partner.name,
            "partnerID": partner.pk,
        })  # fmt: skip
    return {"account": _accounts(rows)}


def fees(roles: Sequence[Role], month: date) -> Values:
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
