"""Builds О-04, О-05, О-06 and Г-02, which show a day's movements on each kind of register."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from clearing import REGULATION
from clearing.documents import reports
from clearing.documents.outgoing import Form
from clearing.models import Register
from clearing.rules.registers import ROUBLES, Role
from portal.formats.declaring.fields import Values
from portal.ledger import reading
from portal.ledger.models import ZERO, Account, Entry
from portal.ledger.reading import Movements

FORMS = {
    Role.MONEY: reports.MONEY,
    Role.GOODS: reports.GOODS,
    Role.CLEARING: reports.CLEARING,
    Role.TRANSPORT: reports.TRANSPORT,
}


def build(registers: Sequence[Register], last_entry: int) -> Iterator[tuple[Form, Values]]:
    """Builds one participant's reports from the entries after the day before's `last_entry`."""
    accounts = Account.objects.filter(
        book=REGULATION, holder__in=[each.number for each in registers]
    )
    moved: dict[str, list[Movements]] = defaultdict(list)
    for each in reading.since(accounts.order_by("-asset"), last_entry):
        if each.entries or each.account.total:
            moved[each.account.holder].append(each)
    for role, form in FORMS.items():
        rows = [_register(each, moved[each.number]) for each in registers if each.type.role is role]
        if rows or role is not Role.TRANSPORT:
            yield form, {"account": rows}


def _register(register: Register, assets: list[Movements]) -> Values:
    role, row = register.type.role, {"code": register.number, **_balances(assets)}
    if role not in (Role.MONEY, Role.GOODS):
        return row | {"trade": [_operation(entry) for each in assets for entry in each.entries]}
    if role is Role.MONEY and ROUBLES not in (each.account.asset for each in assets):
        assets = [Movements(Account(asset=ROUBLES), []), *assets]
    return row | {
        "active": [
            {
                "atype": each.account.asset,
                **_balances([each]),
                # These two formats have no place for a blocking.
                "trade": [_operation(entry) for entry in each.entries if entry.amount],
            }
            for each in assets
        ]
    }


def _balances(assets: list[Movements]) -> dict[str, Any]:
    return {
        "in": sum((each.opening for each in assets), ZERO),
        "in_avai": sum((each.opening_free for each in assets), ZERO),
        "out": sum((each.account.total for each in assets), ZERO),
        "out_avai": sum((each.account.free for each in assets), ZERO),
    }


def _operation(entry: Entry) -> dict[str, str | Decimal | None]:
    return {
        "trn": str(entry.posting_id),
        "credit": max(entry.amount, ZERO),
        "debit": max(-entry.amount, ZERO),
        "block": max(entry.held, ZERO),
        "release": max(-entry.held, ZERO),
        "value": entry.total,
        "amnt": entry.total,
        "value_avai": entry.free,
        "trade_ref": entry.reference or None,
    }
