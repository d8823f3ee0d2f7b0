"""Moves the firms' money within one transaction, under the futures' lock."""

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
    """Returns a cause for the postings of an event that may lawfully happen again."""
    return f"{event}/after{reading.last_entry_id()}"


@contextmanager
def begin(cause: str, document_id: int | None = None) -> Iterator["FuturesUnitOfWork"]:
    """Starts a transaction under the lock, and saves its postings when the block ends.

    `cause` names the event and its postings, so PostgreSQL refuses the same event a second time.
    """
    with transaction.atomic():
        lock()
        work = FuturesUnitOfWork(cause, document_id)
        yield work
        work.close()


class FuturesUnitOfWork(UnitOfWork):
    """Moves the firms' money in one transaction, and reblocks their margin at its end."""

    def __init__(self, cause: str, document_id: int | None) -> None:
        super().__init__(REGULATION, cause, document_id)
        # `close` looks again at the margin and the payments of these firms.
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
        """Moves money from `source` to the firm's account."""
        self.touched_firms.add(firm_id)
        self.post(memo, move(source, funds.account_key(firm_id), amount), reference)

    def charge(
        self, firm_id: int, target: AccountKey, amount: Decimal, memo: str, reference: str = ""
    ) -> None:
        """Moves money from the firm's account to `target`, lending the firm what it lacks."""
        self.lend(firm_id, amount)
        self.post(memo, move(funds.account_key(firm_id), target, amount), reference)

    def lend(self, firm_id: int, amount: Decimal) -> None:
        """Makes that much of the firm's money free.

        What is lacking comes from the margin of its positions, and the rest becomes its debt.
        """
        self.touched_firms.add(firm_id)
        if lacking := self.shortage(firm_id, amount):
            hold = funds.positions_hold(firm_id)
            left = max(ZERO, self._blocked(firm_id, hold) - lacking)
            self._block_margin(firm_id, hold._replace(amount=left))
        if lacking := self.shortage(firm_id, amount):
            legs = move(funds.debt_account_key(firm_id), funds.account_key(firm_id), lacking)
            self.post("Недостающая сумма учтена как долг", legs)

    def shortage(self, firm_id: int, amount: Decimal) -> Decimal:
        """Returns by how much the firm's free money falls short of that amount."""
        return max(ZERO, amount - self.ledger.free(funds.account_key(firm_id)))

    def debt(self, firm_id: int) -> Decimal:
        return -self.ledger.free(funds.debt_account_key(firm_id))

    def transfer(self, sale: Sale, payer: str, payee: str, amount: Decimal, memo: str) -> None:
        """Moves money between two of a sale's parties: the seller, the buyer and the centre."""
        if payer == CENTRE:
            self.credit(sale.section(payee).firm_id, self.house(CENTRE), amount, memo, sale.number)
        elif payer != payee:
            is_to_centre = payee == CENTRE
            target = (
                self.house(CENTRE)
                if is_to_centre
                else funds.account_key(sale.section(payee).firm_id)
            )
            self.charge(sale.section(payer).firm_id, target, amount, memo, sale.number)

    def earmarked(self, sale: Sale) -> Decimal:
        """Returns how much of the buyer's money is blocked as the payment for this sale."""
        key = (funds.PAYMENT, funds.account_key(sale.buyer.firm_id))
        return self.ledger.reserved(sale.number).get(key, ZERO)

    def earmark(self, sale: Sale, amount: Decimal) -> None:
        """Blocks the buyer's money for this purchase alone. A negative amount frees it."""
        legs = [block(funds.account_key(sale.buyer.firm_id), funds.PAYMENT, amount)]
        what = "Заблокирована" if amount > 0 else "Разблокирована"
        self.post(f"{what} оплата по договору № {sale.number}", legs, sale.number)

    def release(self, reference: str, memo: str) -> None:
        """Unblocks all that is blocked under that reference."""
        for (name, account_key), amount in self.ledger.reserved(reference).items():
            self.touched_firms.add(account_key.organisation_id)
            self.post(memo, [block(account_key, name, -amount)], reference)

    def _blocked(self, firm_id: int, hold: funds.MarginHold) -> Decimal:
        return self.ledger.reserved(hold.reference).get(
            (hold.name, funds.account_key(firm_id)), ZERO
        )

    def _block_margin(self, firm_id: int, hold: funds.MarginHold) -> None:
        """Brings the blocked sum to the hold's amount, as far as the free money allows."""
        account = funds.account_key(firm_id)
        change = min(hold.amount - self._blocked(firm_id, hold), self.ledger.free(account))
        memo = f"{'Заблокировано' if change > 0 else 'Освобождено'} обеспечение {hold.title}"
        self.post(memo, [block(account, hold.name, change)], hold.reference)

    def free_spare_margin(self) -> None:
        """Unblocks the margin of closed positions.

        `close` would do it too, but its postings would not count for an earlier day.
        """
        for firm_id in sorted(self.touched_firms):
            if (hold := funds.positions_hold(firm_id)).amount < self._blocked(firm_id, hold):
                self._block_margin(firm_id, hold)

    def close(self) -> None:
        """Shares out the free money of each firm that was touched, and saves all the postings."""
        for firm_id in sorted(self.touched_firms):
            self._apportion(firm_id)
        self.ledger.save()

    def _apportion(self, firm_id: int) -> None:
        """Gives free money to each purchase that it covers, then to the debt, then to margin."""
        account, sales = funds.account_key(firm_id), funds.open_sales(firm_id)
        holds = list(funds.margin_holds(firm_id, sales))
        for hold in holds:
            if hold.amount < self._blocked(firm_id, hold):
                self._block_margin(firm_id, hold)
        purchases = [each for each in sales if BUYER in each.sides_of(firm_id)]
        for index, sale in enumerate(purchases):
            if retraction := sale.undoing_retraction():
                self._pay_if_bound(sale, retraction, purchases[:index])
            if not (sale.paid_at or sale.unsigned_sides()):
                self._pay_if_covered(sale)
        if repaid := min(self.ledger.free(account), self.debt(firm_id)):
            self.post("Погашение долга", move(account, funds.debt_account_key(firm_id), repaid))
            owed = Claim.objects.of(REGULATION, firm_id).filter(creditor=self.operator_id).open()
            claims.settle(owed, repaid, "погашено с фьючерсного счета.")
        for hold in holds:
            self._block_margin(firm_id, hold)

    def _available_for(self, sale: Sale, moment: datetime, day: date) -> Decimal:
        """Returns what the buyer had for a purchase by a deadline, whenever that was loaded.

        What its positions have taken since pairing, as losses or as margin, still counts. Otherwise
        the answer would depend on whether a statement was loaded before a trading day or after it.
        """
        firm_id, ledger = sale.buyer.firm_id, self.ledger
        account, hold = funds.account_key(firm_id), funds.positions_hold(firm_id)
        free = ledger.was_free(account, moment, day)
        losses = funds.variation_losses(
            firm_id, sale.timetable(self.calendar).last_day, moment, day
        )
        if not losses:
            return max(free, ZERO)
        held = ledger.was_reserved(hold.reference, hold.name, account, moment, day)
        at_pairing = ledger.was_reserved(
            hold.reference, hold.name, account, sale.paired_at, date.min
        )
        more_margin = held - min(at_pairing, max(hold.amount, held))
        debt = -ledger.was_free(funds.debt_account_key(firm_id), moment, day)
        return max(free + max(sum(losses) - debt + more_margin, ZERO), ZERO)

    def _pay_if_covered(self, sale: Sale) -> None:
        deadline = sale.pay_by(self.calendar)
        day = min(deadline.date(), clock.today())
        if sale.value - self.earmarked(sale) <= self._available_for(sale, deadline, day):
            self._pay(sale, day)

    def _pay_if_bound(self, sale: Sale, retraction: Notice, earlier: list[Sale]) -> None:
        """Voids a retraction and pays for the sale, if the buyer had the money for it by then.

        A buyer cannot retract once the bank has booked its payment, even one not yet loaded. Its
        `earlier` purchases that are paid take their share of that money first.
        """
        moment, account = retraction.received_at, funds.account_key(sale.buyer.firm_id)
        day = clock.day_of(moment)

        def unpaid_then(purchase: Sale) -> Decimal:
            blocked = self.ledger.was_reserved(purchase.number, funds.PAYMENT, account, moment, day)
            return purchase.value - blocked

        spare = self._available_for(sale, moment, day)
        for needed in (unpaid_then(purchase) for purchase in earlier if purchase.paid_at):
            if needed <= spare:
                spare -= needed
        if unpaid_then(sale) <= spare:
            buyers_notices = [each for each in sale.signing_notices() if each.side == BUYER]
            sale.void_retraction = buyers_notices[-1].pk
            self._pay(sale, day)
            text = "Отзыв подписи не действует: по выписке банка договор к этому дню был оплачен."
            messages.notify_firm(sale.buyer.firm, f"{sale} остается подписанным", text)

    def _pay(self, sale: Sale, day: date) -> None:
        lacking = sale.value - self.earmarked(sale)
        # Whatever the firm has spent of this money since the deadline becomes its debt.
        self.lend(sale.buyer.firm_id, lacking)
        with self.counting_for(day):
            self.earmark(sale, lacking)
        sale.paid_at = clock.now()
        if not sale.misses_signing(self.calendar):
            sale.kept_pairing_day = None
        sale.save(update_fields=["paid_at", "void_retraction", "kept_pairing_day"])
        text = f"Покупатель внес оплату полностью: {money(sale.value)} ₽."
        messages.notify_firm(sale.seller.firm, f"{sale} оплачен", text)  # 6.15
