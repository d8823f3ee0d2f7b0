"""Checks and executes the orders that lodge, remove and move goods: К-01, П-03 and П-16."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from clearing import REGULATION, powers
from clearing.documents import incoming, orders
from clearing.handlers.base import check_funds, memo, register_in
from clearing.models import Member, Order
from clearing.rules.goods import UNKNOWN_CONTROLLER, UNKNOWN_GOODS
from clearing.rules.money import SAME_REGISTER
from clearing.rules.registers import GUARANTEES, ROUBLES, Role
from clearing.rules.timetable import DAYS_OF_WAITING
from clearing.services.procedure import Procedure, filed_on
from clearing.services.unit_of_work import ClearingUnitOfWork
from portal.formats.declaring.declaration import REQUIRED
from portal.formats.problems import Problem, quoted
from portal.formats.values.spelling import latin
from portal.ledger.models import Entry
from portal.ledger.posting import AccountKey, move
from portal.mail import outbox
from portal.market.models import Instrument

_GOODS = (Role.GOODS,)


def _catalogued(typed: str) -> str | None:
    """Returns the goods' code as the catalogue has it, if it does. Goods may not pass for money."""
    found = Instrument.objects.filter(code__in=(typed, latin(typed))).exclude(
        code__in=(ROUBLES, GUARANTEES)
    )
    codes = list(found.values_list("code", flat=True))
    return typed if typed in codes else next(iter(codes), None)


def _asset(typed: str) -> str:
    return _catalogued(typed) or typed


def _tell_controllers(
    work: ClearingUnitOfWork, order: Order, account_key: AccountKey, amount: Decimal
) -> None:
    """Mails each controller that lodged these goods, as it must hold them until it hears (К-01)."""
    # The goods may have been lodged in this very step.
    work.ledger.save()
    lodgings = Entry.objects.filter(
        account__book=REGULATION,
        account__organisation=account_key.organisation_id,
        account__asset=account_key.asset,
        posting__document__kind=orders.GOODS_LODGING.code,
    )
    controllers = Member.objects.filter(pk__in=lodgings.values("posting__document__principal"))
    context = {"seller": order.organisation, "account_key": account_key, "amount": amount}
    for each in controllers.exclude(email=""):
        outbox.write(each.email, "Товар снят с торгов", "mail/clearing_removal.txt", context)


class Lodging(Procedure):
    """К-01 is a controller's list of goods to credit to sellers' registers for trading (6.8)."""

    format = orders.GOODS_LODGING
    power = powers.CONTROL
    by_rows = True
    registers = {orders.LODGING_REGISTER.name: _GOODS}
    own_registers = False

    def check(self, work: ClearingUnitOfWork, order: Order) -> Iterator[Problem]:
        if orders.LODGING_REGISTER.get(order.values) is None:
            yield REQUIRED(orders.LODGING_REGISTER.name)

    def obstacle(self, work: ClearingUnitOfWork, order: Order) -> Problem | None:
        member = work.member(order.organisation_id)
        if not (member and member.is_controller):
            return UNKNOWN_CONTROLLER(incoming.ISSUER.name)
        code = orders.LODGED_GOODS_CODE.of(order.values)
        return (
            None
            if _catalogued(code)
            else UNKNOWN_GOODS(orders.LODGED_GOODS_CODE.name, found=quoted(code))
        )

    def last_day(self, work: ClearingUnitOfWork, order: Order) -> date:
        return work.schedule.shift(filed_on(order), DAYS_OF_WAITING)

    def execute(self, work: ClearingUnitOfWork, order: Order) -> None:
        asset = _asset(orders.LODGED_GOODS_CODE.of(order.values))
        legs = move(
            work.house("warehouses", asset),
            register_in(work, order).account_key(asset),
            orders.GOODS_QUANTITY.of(order.values),
        )
        work.post(f"Товар заявлен на торги, {memo(order)}", legs)


class Removal(Procedure):
    """П-03 takes goods off the market. Either all its rows are executed, or none is."""

    format = orders.GOODS_REMOVAL
    at_cut_off = True
    registers = {orders.DEBITED_REGISTER.name: _GOODS}
    _ROWS = format.lists[0]

    def _totals(self, order: Order) -> Iterator[tuple[int, AccountKey, Decimal]]:
        """Yields each row's index and account, with what it and the rows above take from there."""
        totals: dict[AccountKey, Decimal] = defaultdict(Decimal)
        for index, row in enumerate(self._ROWS.rows(order.values)):
            register, code = orders.DEBITED_REGISTER.of(row), orders.GOODS_CODE.of(row)
            account_key = AccountKey(order.organisation_id, register, _asset(code))
            totals[account_key] += orders.GOODS_QUANTITY.of(row)
            yield index, account_key, totals[account_key]

    def check(self, work: ClearingUnitOfWork, order: Order) -> Iterator[Problem]:
        for index, row in enumerate(self._ROWS.rows(order.values)):
            if not _catalogued(orders.GOODS_CODE.of(row)):
                yield UNKNOWN_GOODS(
                    orders.GOODS_CODE.name, found=quoted(orders.GOODS_CODE.of(row))
                ).in_row(self._ROWS.name, index)

    def obstacle(self, work: ClearingUnitOfWork, order: Order) -> Problem | None:
        for index, account_key, total in self._totals(order):
            if problem := check_funds(work, account_key, total, is_money=False):
                return problem.in_row(self._ROWS.name, index)
        return None

    def execute(self, work: ClearingUnitOfWork, order: Order) -> None:
        totals = {account_key: total for _, account_key, total in self._totals(order)}
        for account_key, total in totals.items():
            work.post(
                f"Товар снят с торгов, {memo(order)}",
                move(account_key, work.house("warehouses", account_key.asset), total),
            )
            _tell_controllers(work, order, account_key, total)


class Transfer(Procedure):
    """П-16 moves goods between two registers of one participant."""

    format = orders.GOODS_TRANSFER
    at_cut_off = True
    registers = {orders.SOURCE.name: _GOODS, orders.TARGET.name: _GOODS}

    def _account_keys(
        self, work: ClearingUnitOfWork, order: Order
    ) -> tuple[AccountKey, AccountKey]:
        source, target = (
            register_in(work, order, name).account_key(_asset(orders.GOODS_CODE.of(order.values)))
            for name in self.registers
        )
        return source, target

    def check(self, work: ClearingUnitOfWork, order: Order) -> Iterator[Problem]:
        if orders.SOURCE.of(order.values) == orders.TARGET.of(order.values):
            yield SAME_REGISTER(orders.TARGET.name)
        if not _catalogued(orders.GOODS_CODE.of(order.values)):
            yield UNKNOWN_GOODS(
                orders.GOODS_CODE.name, found=quoted(orders.GOODS_CODE.of(order.values))
            )

    def obstacle(self, work: ClearingUnitOfWork, order: Order) -> Problem | None:
        return check_funds(
            work,
            self._account_keys(work, order)[0],
            orders.GOODS_QUANTITY.of(order.values),
            is_money=False,
        )

    def execute(self, work: ClearingUnitOfWork, order: Order) -> None:
        work.post(
            f"Перевод товара, {memo(order)}",
            move(*self._account_keys(work, order), orders.GOODS_QUANTITY.of(order.values)),
        )
