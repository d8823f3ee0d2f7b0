"""The transport prices and the limits of the gas network, by the period of delivery."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from django.db.models import Sum

from clearing.documents.gas import ENTRY, EXIT
from clearing.models import Contract, GasTerms
from clearing.rules import figures
from clearing.rules.sides import BUYER, SELLER, WHOSE
from portal.formats.values.spelling import fold
from portal.ledger.models import ZERO
from portal.market.models import DayVersion

# A participant, how a contract leads to a point or a group of points, that one's name, and the
# period of the limit.
Key = tuple[int, str, str, date, date]


class GasNetwork:
    def __init__(self, version: DayVersion) -> None:
        self._version = version
        coming = GasTerms.objects.filter(valid_until__gte=version.date)
        self._terms: dict[tuple[int, str, str], list[GasTerms]] = {}
        for each in coming.order_by("-id"):
            key = (each.organisation_id, each.direction, fold(each.balance_point))
            self._terms.setdefault(key, []).append(each)
        self._used: dict[Key, Decimal] = {}

    def price(self, contract: Contract) -> None:
        """A side with no point for the contract's basis needs no transport collateral."""
        basis = fold(self._version.instruments[contract.goods]["deli_base"])
        for side, direction in ((BUYER, EXIT), (SELLER, ENTRY)):
            own = self._terms.get((contract.party_id(side), direction, basis), ())
            fitting = (
                each for each in own if each.valid_from <= contract.deliver_by <= each.valid_until
            )
            if not getattr(contract, f"{side}_terms_id") and (terms := next(fitting, None)):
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
                    key = (
                        terms.organisation_id,
                        f"{side}_terms__{column}",
                        getattr(terms, column),
                        terms.valid_from,
                        terms.valid_until,
                    )
                    self._count(side, key, terms)
                    yield side, key, limit

    def _count(self, side: str, key: Key, terms: GasTerms) -> None:
        if key not in self._used:
            period = Contract.objects.filter(
                deliver_by__range=(terms.valid_from, terms.valid_until)
            )
            earlier = (
                period.filter(**{side: key[0], key[1]: key[2]})
                .exclude(admitted_on=None)
                .exclude(status="О")
            )
            self._used[key] = earlier.aggregate(used=Sum("amount", default=ZERO))["used"]

    def rejection(self, contract: Contract) -> str:
        for side, key, limit in self._limits(contract):
            if self._used[key] + contract.amount > limit:
                return f"Объем договора превышает свободный лимит ГТС {WHOSE[side]}."
        return ""

    def use(self, contract: Contract) -> None:
        for _, key, _ in self._limits(contract):
            self._used[key] += contract.amount
