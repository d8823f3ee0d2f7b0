"""One transaction's dealings with the firms' money."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property

from django.db import transaction

from portal.banking import claims, treasury
from portal.banking.models import Claim
from portal.database import locks
from portal.formats.values.formatting import money
from portal.ledger import reading
from portal.ledger.posting import AccountKey, block, move
from portal.ledger.unit_of_work import UnitOfWork
from portal.parties.models import Organisation
from portal.workdays import clock
from wheatfutures import REGULATION
from wheatfutures.models import DeliveryCalendar, Notice, Sale
from wheatfutures.rules.settlement import BUYER, CENTRE, ZERO
from wheatfutures.services import funds, messages

HOUSE = {CENTRE: "Клиринговый центр: маржа и неустойки", **treasury.HOUSE}


def lock() -> None:
    locks.hold(locks.FUTURES)


def repeatable_cause(event: str) -> str:
    """A cause for an event that may lawfully happen again."""
    return f"{event}/after{reading.last_entry_id()}"


@contextmanager
def begin(cause: str, document_id: int | None = None) -> Iterator["FuturesUnitOfWork"]:
    """`cause` names the event, and with it the postings: PostgreSQL refuses it a second time."""
    with transaction.atomic():
        lock()
        yield (work := FuturesUnitOfWork(cause, document_id))
        work.close()


class FuturesUnitOfWork(UnitOfWork):
    """Moves the firms' money in one transaction, and reblocks their margin at its end."""

    def __init__(self, cause: str, document_id: int | None) -> None:
        super().__init__(REGULATION, cause, document_id)
        # Whose margin and payments are looked at again before the transaction ends.
        self.touched_firms: set[int] = set()

    @cached_property
    def calendar(self) -> DeliveryCalendar:
        return DeliveryCalendar.load()

    @cached_property
    def operator_id(self) -> int:
        return Organisation.objects.get(is_operator=True).pk

    def house(self, name: str) -> AccountKey:
        return AccountKey(
            self.operator_id, name, funds.ROUBLES, is_outside=name != treasury.UNCLEAR
        )

    def credit(
        self, firm_id: int, source: AccountKey, amount: Decimal, memo: str, reference: str = ""
    ) -> None:
        self.touched_firms.add(firm_id)
        self.post(memo, move(source, funds.account_key(firm_id), amount), reference)

    def charge(
        self, firm_id: int, target: AccountKey, amount: Decimal, memo: str, reference: str = ""
    ) -> None:
        self.lend(firm_id, amount)
        self.post(memo, move(funds.account_key(firm_id), target, amount), reference)

    def lend(self, firm_id: int, amount: Decimal) -> None:
        """Makes that much free: from the margin of its positions, and then as its debt."""
        self.touched_firms.add(firm_id)
        own = funds.account_key(firm_id)
        if (lacking := amount - self.ledger.free(own)) > 0:
            hold = funds.positions_hold(firm_id)
            self._keep(
                firm_id, hold._replace(amount=max(ZERO, self._held(firm_id, hold) - lacking))
            )
        if (lacking := amount - self.ledger.free(own)) > 0:
            self.post(
                "Недостающая сумма учтена как долг",
                move(funds.debt_account_key(firm_id), own, lacking),
            )

    def shortage(self, firm_id: int, amount: Decimal) -> Decimal:
        return max(ZERO, amount - self.ledger.free(funds.account_key(firm_id)))

    def debt(self, firm_id: int) -> Decimal:
        return -self.ledger.free(funds.debt_account_key(firm_id))

    def transfer(self, sale: Sale, payer: str, payee: str, amount: Decimal, memo: str) -> None:
        """Between the sides of a sale and the clearing centre."""
        if payer == CENTRE:
            self.credit(sale.section(payee).firm_id, self.house(CENTRE), amount, memo, sale.number)
        elif payer != payee:
            is_ours = payee == CENTRE
            target = (
                self.house(CENTRE) if is_ours else funds.account_key(sale.section(payee).firm_id)
            )
            self.charge(sale.section(payer).firm_id, target, amount, memo, sale.number)

    def earmarked(self, sale: Sale) -> Decimal:
        key = (funds.PAYMENT, funds.account_key(sale.buyer.firm_id))
        return self.ledger.reserved(sale.number).get(key, ZERO)

    def earmark(self, sale: Sale, amount: Decimal) -> None:
        """Blocks the buyer's money for this purchase alone. A negative amount frees it."""
        legs = [block(funds.account_key(sale.buyer.firm_id), funds.PAYMENT, amount)]
        what = "Заблокирована" if amount > 0 else "Разблокирована"
        self.post(f"{what} оплата по договору № {sale.number}", legs, sale.number)

    def release(self, reference: str, memo: str) -> None:
        for (name, account_key), amount in self.ledger.reserved(reference).items():
            self.touched_firms.add(account_key.organisation_id)
            self.post(memo, [block(account_key, name, -amount)], reference)

    def _held(self, firm_id: int, hold: funds.MarginHold) -> Decimal:
        return self.ledger.reserved(hold.reference).get(
            (hold.name, funds.account_key(firm_id)), ZERO
        )

    def _keep(self, firm_id: int, hold: funds.MarginHold) -> None:
        own = funds.account_key(firm_id)
        change = min(hold.amount - self._held(firm_id, hold), self.ledger.free(own))
        memo = f"{'Заблокировано' if change > 0 else 'Освобождено'} обеспечение {hold.title}"
        self.post(memo, [block(own, hold.name, change)], hold.reference)

    def free_spare_margin(self) -> None:
        """That of closed positions. `close` would do it too, but not for an earlier day."""
        for firm_id in sorted(self.touched_firms):
            if (hold := funds.positions_hold(firm_id)).amount < self._held(firm_id, hold):
                self._keep(firm_id, hold)

    def close(self) -> None:
        for firm_id in sorted(self.touched_firms):
            self._apportion(firm_id)
        self.ledger.save()

    def _apportion(self, firm_id: int) -> None:
        """Free money goes to each purchase that it can cover, then to the debt, then to margin."""
        own, sales = funds.account_key(firm_id), funds.open_sales(firm_id)
        holds = list(funds.margin_holds(firm_id, sales))
        for hold in holds:
            if hold.amount < self._held(firm_id, hold):
                self._keep(firm_id, hold)
        purchases = [each for each in sales if BUYER in each.sides_of(firm_id)]
        for index, sale in enumerate(purchases):
            if undoing := sale.undoing_retraction():
                self._pay_if_bound(sale, undoing, purchases[:index])
            if not (sale.paid_at or sale.unsigned_sides()):
                self._pay_if_covered(sale)
        if repaid := min(self.ledger.free(own), self.debt(firm_id)):
            self.post("Погашение долга", move(own, funds.debt_account_key(firm_id), repaid))
            owed = Claim.objects.of(REGULATION, firm_id).filter(creditor=self.operator_id).open()
            claims.settle(owed, repaid, "погашено с фьючерсного счета.")
        for hold in holds:
            self._keep(firm_id, hold)

    def _at_hand(self, sale: Sale, moment: datetime, day: date) -> Decimal:
        """What the buyer had for a purchase by a deadline, whenever it was loaded.

        What its positions have taken since pairing still counts. Otherwise the answer would depend
        on whether a statement was loaded before a trading day or after it.
        """
        firm_id, ledger = sale.buyer.firm_id, self.ledger
        own, hold = funds.account_key(firm_id), funds.positions_hold(firm_id)
        free = ledger.was_free(own, moment, day)
        losses = funds.variation_losses(
            firm_id, sale.timetable(self.calendar).last_day, moment, day
        )
        if not losses:
            return max(free, ZERO)
        held = ledger.was_reserved(hold.reference, hold.name, own, moment, day)
        at_pairing = ledger.was_reserved(hold.reference, hold.name, own, sale.paired_at, date.min)
        more_margin = held - min(at_pairing, max(hold.amount, held))
        debt = -ledger.was_free(funds.debt_account_key(firm_id), moment, day)
        return max(free + max(sum(losses) - debt + more_margin, ZERO), ZERO)

    def _pay_if_covered(self, sale: Sale) -> None:
        deadline = sale.pay_by(self.calendar)
        day = min(deadline.date(), clock.today())
        if sale.value - self.earmarked(sale) <= self._at_hand(sale, deadline, day):
            self._pay(sale, day)

    def _pay_if_bound(self, sale: Sale, undoing: Notice, earlier: list[Sale]) -> None:
        """A buyer cannot retract once the bank has booked its payment, even one not yet loaded."""
        moment, own = undoing.received_at, funds.account_key(sale.buyer.firm_id)
        day = clock.day_of(moment)
        spare = self._at_hand(sale, moment, day)
        *others, lacking = (
            each.value - self.ledger.was_reserved(each.number, funds.PAYMENT, own, moment, day)
            for each in (*(each for each in earlier if each.paid_at), sale)
        )
        for each in others:
            spare -= each if each <= spare else ZERO
        if lacking <= spare:
            sale.void_retraction = [each for each in sale.signing_notices() if each.side == BUYER][
                -1
            ].pk
            self._pay(sale, day)
            text = "Отзыв подписи не действует: по выписке банка договор к этому дню был оплачен."
            messages.notify_firm(sale.buyer.firm, f"{sale} остается подписанным", text)

    def _pay(self, sale: Sale, day: date) -> None:
        lacking = sale.value - self.earmarked(sale)
        # What the firm has spent since then, it would have had to borrow.
        self.lend(sale.buyer.firm_id, lacking)
        with self.counting_for(day):
            self.earmark(sale, lacking)
        sale.paid_at = clock.now()
        if not sale.misses_signing(self.calendar):
            sale.kept_pairing_day = None
        sale.save(update_fields=["paid_at", "void_retraction", "kept_pairing_day"])
        text = f"Покупатель внес оплату полностью: {money(sale.value)} ₽."
        messages.notify_firm(sale.seller.firm, f"{sale} оплачен", text)  # 6.15
