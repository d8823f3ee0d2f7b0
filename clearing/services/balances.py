"""Reads what registers hold, for pages and for the API."""

from collections import defaultdict
from collections.abc import Iterable

from django.db.models import Q

from clearing import REGULATION
from clearing.models import Register
from clearing.rules.registers import ROUBLES, Role
from portal.ledger.models import Account


def balances(registers: Iterable[Register]) -> list[tuple[Register, list[Account]]]:
    """Returns each register with its accounts: roubles always, and other assets if it has any."""
    registers, held = list(registers), defaultdict(list)
    accounts = Account.objects.filter(
        book=REGULATION, holder__in=[each.number for each in registers]
    )
    for each in accounts.filter(Q(asset=ROUBLES) | ~Q(total=0)).order_by("-asset"):
        held[each.holder].append(each)
    return [
        (
            each,
            held[each.number] or ([] if each.type.role is Role.GOODS else [Account(asset=ROUBLES)]),
        )
        for each in registers
    ]
