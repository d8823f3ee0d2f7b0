"""Prices the transport of gas and keeps contracts within the network's limits."""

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

# A limit is known by its participant, the lookup from a contract to a point or a group of points,
# the name of that point or group, and the first and last day of its period.
Key = tuple[int, str, str, date, date]


class GasNetwork:
    """The participants' transport prices and limits, for admitting one trading day's gas."""

    def __init__(self, version: DayVersion) -> None:
        self._version = version
        coming = GasTerms.objects.filter(valid_until__gte=version.date)
        self._terms: dict[tuple[int, str, str], list[GasTerms]] = {}
        for each in coming.order_by("-id"):
            key = (each.organisation_id, each.direction, fold(each.balance_point))
            self._terms.setdefault(key, []).append(each)
        self._used: dict[Key, Decimal] = {}

    def price(self, contract: Contract) -> None:
        """Sets each side's transport collateral. A side with no point for the basis needs none."""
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
        """Yields each limit that applies to the contract, with its side and its key."""
        for side, terms in ((BUYER, contract.buyer_terms), (SELLER, contract.seller_terms)):
            if terms is None:
                continue
            for column, limit in (("point", terms.limit), ("group", terms.group_limit)):
                if limit is not None:
                    lookup, name = f"{side}_terms__{column}", getattr(terms, column)
                    key = (terms.organisation_id, lookup, name, terms.valid_from, terms.valid_until)
                    self._load_used(side, key)
                    yield side, key, limit

    def _load_used(self, side: str, key: Key) -> None:
        if key in self._used:
            return
        participant, lookup, name, since, until = key
        in_period = Contract.objects.filter(deliver_by__range=(since, until))
        at_point = in_period.filter(**{side: participant, lookup: name})
        admitted = at_point.exclude(admitted_on=None).exclude(status="О")
        self._used[key] = admitted.aggregate(used=Sum("amount", default=ZERO))["used"]

    def rejection(self, contract: Contract) -> str:
        """Says which side's limit the contract would exceed, or returns an empty text."""
        for side, key, limit in self._limits(contract):
            if self._used[key] + contract.amount > limit:
                return f"Объем договора превышает свободный лимит ГТС {WHOSE[side]}."
        return ""

    def use(self, contract: Contract) -> None:
        """Counts an admitted contract toward its sides' limits."""
        for _, key, _ in self._limits(contract):
            self._used[key] += contract.amount
