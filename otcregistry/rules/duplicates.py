"""Warns of a deal that is reported again under a new number."""

from collections.abc import Hashable, Iterable
from operator import itemgetter
from typing import NamedTuple

from otcregistry.rules.names import name_key, number_key, party_key
from portal.formats.declaring.fields import Values
from portal.formats.problems import Problem, Rule, quoted

DUPLICATE = Rule(
    "otc.duplicate",
    "Похоже на повтор: уже есть {earlier} с теми же договором, покупателем, товаром, датами, "
    "ценой и количеством. Если это одна сделка, лишнюю позицию нужно удалить.",
    "пп. 3.3, 4.4",
)

# These must be equal, while those in `_SPELT` may be spelt in different ways.
_EXACT = (
    "ContractorINN", "ContractDate", "AppendixDate", "ExtraDocumentDate", "ProductType",
    "Price", "PriceDate", "Amount", "SupplyDate",
)  # fmt: skip
_SPELT = ("ContractNumber", "AppendixNumber", "ExtraDocument")
FIELDS = (*_EXACT, *_SPELT, "Product", "Basis", "PurchaserINN", "PurchaserName")
_exact, _spelt = itemgetter(*_EXACT), itemgetter(*_SPELT)


class PositionRef(NamedTuple):
    """Names a position and its parent. One that is not saved yet has only its document's number."""

    id: int | None
    parent: int | None
    number: str = ""


def terms(values: Values) -> Hashable:
    """Returns a key that is the same for two reports of one deal."""
    buyer = party_key(values["PurchaserINN"], values["PurchaserName"])
    goods = name_key(values["Product"]), name_key(values["Basis"])
    return *_exact(values), *map(number_key, _spelt(values)), *goods, buyer


def check(own: PositionRef, twins: Iterable[PositionRef]) -> list[Problem]:
    """Warns of the first of `twins`, the positions with the same terms, that `own` duplicates."""
    for other in twins:
        # An amendment may repeat the terms of the positions before it.
        is_amended = other.id and own.parent and other.id <= own.parent
        is_itself_or_its_amendment = own.id and own.id in (other.id, other.parent)
        if not is_amended and not is_itself_or_its_amendment:
            earlier = f"позиция {other.id}" if other.id else f"отчет № {quoted(other.number)}"
            return [DUPLICATE("ContractNumber", earlier=earlier)]
    return []
