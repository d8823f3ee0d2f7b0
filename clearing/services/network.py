"""The transport prices and the limits of the gas network on a trading day."""

from collections.abc import Iterable
from decimal import Decimal

from django.db.models import Sum

from clearing.documents.contracts import BUYER, SELLER
from clearing.documents.gas import ENTRY, EXIT
from clearing.models import Contract, GasTerms
from clearing.rules import figures
from clearing.services.standing import WHOSE
from portal.formats.spelling import fold
from portal.ledger.models import ZERO
from portal.market.models import DayVersion

# A participant, how a contract leads to a point or a group of points, and that one's name.
Key = tuple[int, str, str]


class Network:
    def __init__(self, version: DayVersion) -> None:
        self._version = version
        in_force = GasTerms.objects.filter(
            valid_from__lte=version.date, valid_until__gte=version.date
        )
        self._terms = {
            (each.organisation_id, each.direction, fold(each.balance_point)): each
            for each in in_force.order_by("id")
        }
        self._used: dict[Key, Decimal] = {}

    def price(self, contract: Contract) -> None:
        """A side with no point for the contract's basis needs no transport collateral."""
        basis = fold(self._version.instruments[contract.goods]["deli_base"])
        for side, direction in ((BUYER, EXIT), (SELLER, ENTRY)):
            if terms := self._terms.get((contract.party_id(side), direction, basis)):
                setattr(contract, f"{side}_terms", terms)
                setattr(
                    contract, f"{side}_carriage", figures.value_of(terms.price, contract.amount)
                )

    def _limits(self, contract: Contract) -> Iterable[tuple[str, Key, Decimal]]:
        for side, terms in ((BUYER, contract.buyer_terms), (SELLER, contract.seller_terms)):
            for column, limit in (
                (("point", terms.limit), ("group", terms.group_limit)) if terms else ()
            ):
                if terms and limit is not None:
                    key = (terms.organisation_id, f"{side}_terms__{column}", getattr(terms, column))
                    self._count(side, key, terms)
                    yield side, key, limit

    def _count(self, side: str, key: Key, terms: GasTerms) -> None:
        if key not in self._used:
            period = Contract.objects.filter(
                concluded_on__range=(terms.valid_from, terms.valid_until)
            )
            earlier = (
                period.filter(**{side: key[0], key[1]: key[2]})
                .exclude(admitted_on=None)
                .exclude(status="О")
            )
            self._used[key] = earlier.aggregate(used=Sum("amount", default=ZERO))["used"]

    def bar(self, contract: Contract) -> str:
        for side, key, limit in self._limits(contract):
            if self._used[key] + contract.amount > limit:
                return f"Объем договора превышает свободный лимит ГТС {WHOSE[side]}."
        return ""

    def use(self, contract: Contract) -> None:
        for _, key, _ in self._limits(contract):
            self._used[key] += contract.amount
