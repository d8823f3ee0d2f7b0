"""One transaction's dealings with the firms' money."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from functools import cached_property
from itertools import count

from django.db import transaction

from portal.banking import treasury
from portal.ledger.posting import Ledger, Leg, Purse, Transfer, block, move
from portal.parties.models import Organisation
from portal.web.tags import money
from portal.workdays import clock, locks
from wheatfutures import REGULATION
from wheatfutures.models import DeliveryCalendar, Sale
from wheatfutures.rules.settlement import BUYER, CENTRE, ZERO
from wheatfutures.services import funds, messages

HOUSE = {CENTRE: "Клиринговый центр: маржа и неустойки", **treasury.HOUSE}


def lock() -> None:
    locks.hold(locks.FUTURES)


@contextmanager
def opened(cause: str, document_id: int | None = None) -> Iterator["Till"]:
    """`cause` names the event, and with it the postings: PostgreSQL refuses it a second time."""
    with transaction.atomic():
        lock()
        yield (till := Till(cause, document_id))
        till.close()


class Till:
    def __init__(self, cause: str, document_id: int | None) -> None:
        self._ledger = Ledger(REGULATION)
        self._keys = (f"{REGULATION}/{cause}/{n}" for n in count(1))
        self._document_id = document_id
        # Whose margin and payments are looked at again before the transaction ends.
        self.touched: set[int] = set()

    @cached_property
    def calendar(self) -> DeliveryCalendar:
        return DeliveryCalendar.load()

    @cached_property
    def operator_id(self) -> int:
        return Organisation.objects.get(is_operator=True).pk

    def house(self, name: str) -> Purse:
        return Purse(self.operator_id, name, funds.ROUBLES, is_outside=name != treasury.UNCLEAR)

    def post(self, memo: str, legs: Sequence[Leg], reference: str = "") -> None:
        self._ledger.post(Transfer(next(self._keys), memo, legs, reference, self._document_id))

    def credit(
        self, firm_id: int, source: Purse, amount: Decimal, memo: str, reference: str = ""
    ) -> None:
        self.touched.add(firm_id)
        self.post(memo, move(source, funds.purse(firm_id), amount), reference)

    def charge(
        self, firm_id: int, target: Purse, amount: Decimal, memo: str, reference: str = ""
    ) -> None:
        """From free money, then from the margin of its positions. The rest becomes its debt."""
        self.touched.add(firm_id)
        own = funds.purse(firm_id)
        if (lacking := amount - self._ledger.free(own)) > 0:
            hold = funds.of_positions(firm_id)
            self._keep(
                firm_id, hold._replace(amount=max(ZERO, self._held(firm_id, hold) - lacking))
            )
        if (lacking := amount - self._ledger.free(own)) > 0:
            self.post(
                "Недостающая сумма учтена как долг", move(funds.debt_purse(firm_id), own, lacking)
            )
        self.post(memo, move(own, target, amount), reference)

    def release(self, reference: str, memo: str) -> None:
        for (name, purse), amount in self._ledger.reserved(reference).items():
            self.touched.add(purse.organisation_id)
            self.post(memo, [block(purse, name, -amount)], reference)

    def _held(self, firm_id: int, hold: funds.Hold) -> Decimal:
        return self._ledger.reserved(hold.reference).get((hold.name, funds.purse(firm_id)), ZERO)

    def _keep(self, firm_id: int, hold: funds.Hold) -> None:
        own = funds.purse(firm_id)
        change = min(hold.amount - self._held(firm_id, hold), self._ledger.free(own))
        memo = f"{'Заблокировано' if change > 0 else 'Освобождено'} обеспечение {hold.title}"
        self.post(memo, [block(own, hold.name, change)], hold.reference)

    def close(self) -> None:
        for firm_id in sorted(self.touched):
            self._apportion(firm_id)
        self._ledger.save()

    def _apportion(self, firm_id: int) -> None:
        """Free money goes to the debt, then to margin, then to each purchase it can cover."""
        own, debt, sales = (
            funds.purse(firm_id),
            funds.debt_purse(firm_id),
            funds.open_sales(firm_id),
        )
        holds = list(funds.holds(firm_id, sales))
        for hold in holds:
            if hold.amount < self._held(firm_id, hold):
                self._keep(firm_id, hold)
        repaid = min(self._ledger.free(own), -self._ledger.free(debt))
        self.post("Погашение долга", move(own, debt, repaid))
        for hold in holds:
            self._keep(firm_id, hold)
        for sale in sales:
            is_due = BUYER in sale.sides_of(firm_id) and not (sale.paid_at or sale.unsigned_by())
            if is_due and self._ledger.free(own) >= sale.value:
                self._pay(sale, own)

    def _pay(self, sale: Sale, buyer: Purse) -> None:
        legs = [block(buyer, funds.PAYMENT, sale.value)]
        self.post(f"Заблокирована оплата по договору № {sale.number}", legs, sale.number)
        sale.paid_at = clock.now()
        sale.save(update_fields=["paid_at"])
        text = f"Покупатель внес оплату полностью: {money(sale.value)} ₽."
        messages.tell(sale.seller.firm, f"{sale} оплачен", text)  # 6.15
