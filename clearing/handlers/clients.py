"""Checks and executes the orders about clients: CRCL, DECL and П-12."""

from collections.abc import Iterator

from clearing.documents import orders
from clearing.handlers.base import register_in
from clearing.models import Client, ClientEvent, Contract, Order
from clearing.rules import registers
from clearing.rules.clients import (
    HAS_CLIENTS,
    HAS_PROPERTY,
    KNOWN,
    NOT_FOR_CLIENTS,
    NOT_OWN,
    NOT_TRADING,
    OTHER_INN,
    TAKEN,
    UNKNOWN,
)
from clearing.services.procedure import Procedure
from clearing.services.unit_of_work import ClearingUnitOfWork
from portal.formats.declaring.conditions import INN_CHECKSUM, is_inn
from portal.formats.problems import Problem, quoted
from portal.market import models as market

_INN = "I"


def _client(order: Order, identifier: str) -> Client | None:
    return Client.objects.filter(
        organisation=order.organisation_id, identifier=identifier, removed_on=None
    ).first()


class Registration(Procedure):
    """CRCL registers a participant's client, or a client of that client."""

    format = orders.CLIENT_REGISTRATION

    def check(self, work: ClearingUnitOfWork, order: Order) -> Iterator[Problem]:
        values = order.values
        identifier = orders.CLIENT_ID.of(values)
        if _client(order, identifier):
            yield KNOWN(orders.CLIENT_ID.name, found=quoted(identifier))
        if orders.CLIENT_TYPE.of(values) == orders.OWN_CLIENT:
            if orders.CLIENT_OWNER.get(values) not in (None, order.organisation.code):
                yield NOT_OWN(orders.CLIENT_OWNER.name)
            return
        owner, is_on_receipt = orders.CLIENT_OWNER.of(values), not order.pk
        if not (_client(order, owner) or (is_on_receipt and self._is_coming(work, order, owner))):
            yield UNKNOWN(orders.CLIENT_OWNER.name, found=quoted(owner))

    def _is_coming(self, work: ClearingUnitOfWork, order: Order, identifier: str) -> bool:
        """Says whether an earlier order that still waits will register that client."""
        earlier = work.orders.waiting(kind=order.kind, organisation=order.organisation_id)
        return any(orders.CLIENT_ID.of(each.values) == identifier for each in earlier)

    def warn(self, work: ClearingUnitOfWork, order: Order) -> Iterator[Problem]:
        number = orders.CLIENT_PAPER_NUMBER.of(order.values)
        if orders.CLIENT_PAPER.of(order.values) == _INN and not is_inn(number):
            yield INN_CHECKSUM(orders.CLIENT_PAPER_NUMBER.name, found=quoted(number))

    def execute(self, work: ClearingUnitOfWork, order: Order) -> None:
        values = order.values
        is_own = orders.CLIENT_TYPE.of(values) == orders.OWN_CLIENT
        client = Client.objects.create(
            organisation_id=order.organisation_id,
            identifier=orders.CLIENT_ID.of(values),
            parent=None if is_own else _client(order, orders.CLIENT_OWNER.of(values)),
            name=orders.CLIENT_NAME.of(values),
            is_legal_entity=orders.IS_LEGAL_ENTITY.of(values) == "Y",
            paper=orders.CLIENT_PAPER.of(values),
            paper_number=orders.CLIENT_PAPER_NUMBER.of(values),
            guardians_paper=orders.GUARDIANS_PAPER.get(values) or "",
            registered_on=work.today,
        )
        ClientEvent.objects.create(client=client, type=ClientEvent.Type.REGISTERED, day=work.day)


class Removal(Procedure):
    """DECL removes a client that has no clients, property or contracts left."""

    format = orders.CLIENT_REMOVAL
    # After the day's earlier orders, which may take the client's property away.
    at_cut_off = True

    def check(self, work: ClearingUnitOfWork, order: Order) -> Iterator[Problem]:
        client = _client(order, orders.CLIENT_ID.of(order.values))
        if client is None:
            yield UNKNOWN(orders.CLIENT_ID.name, found=quoted(orders.CLIENT_ID.of(order.values)))
            return
        if not (order.pk or order.is_instant):
            return
        if client.clients.filter(removed_on=None).exists():
            yield HAS_CLIENTS(orders.CLIENT_ID.name)
        for each in client.registers.order_by("number"):
            if (
                any(account.total for account in work.ledger.accounts_of(each.account_key()))
                or Contract.objects.open().on_register(each.number).exists()
            ):
                yield HAS_PROPERTY(orders.CLIENT_ID.name, register=each.number)

    def execute(self, work: ClearingUnitOfWork, order: Order) -> None:
        client = _client(order, orders.CLIENT_ID.of(order.values))
        assert client is not None
        client.removed_on = work.today
        client.save()
        for each in work.registers_of(order.organisation.code).values():
            if each.client_id == client.pk:
                each.client = None
                each.save()
                work.reregistered.add(order.organisation_id)
        ClientEvent.objects.create(client=client, type=ClientEvent.Type.REMOVED, day=work.day)


class Binding(Procedure):
    """П-12 assigns a client register to one client (6.7)."""

    format = orders.CLIENT_BINDING
    by_rows = True
    registers = {orders.CLIENT_REGISTER.name: registers.POSITION}

    def check(self, work: ClearingUnitOfWork, order: Order) -> Iterator[Problem]:
        register = register_in(work, order)
        client = _client(order, orders.BOUND_CLIENT_ID.of(order.values))
        if not register.type.for_clients:
            yield NOT_FOR_CLIENTS(orders.CLIENT_REGISTER.name, register=register.number)
        elif register.client:
            yield TAKEN(
                orders.CLIENT_REGISTER.name,
                register=register.number,
                client=quoted(register.client.identifier),
            )
        if (
            client
            and client.paper == _INN
            and orders.CLIENT_INN.get(order.values) not in (None, client.paper_number)
        ):
            yield OTHER_INN(orders.CLIENT_INN.name, known=client.paper_number)

    def confirmation(self, order: Order) -> Problem | None:
        """Asks staff to confirm the client's code, unless a loaded day has a bid under it."""
        client = _client(order, orders.BOUND_CLIENT_ID.of(order.values))
        code = orders.CLIENT_TRADING_CODE.of(order.values)
        if client is None:
            return None
        has_bid = market.Client.objects.filter(firm=order.organisation_id, code=code).exists()
        return None if has_bid else NOT_TRADING(orders.CLIENT_TRADING_CODE.name, found=quoted(code))

    def obstacle(self, work: ClearingUnitOfWork, order: Order) -> Problem | None:
        identifier = orders.BOUND_CLIENT_ID.of(order.values)
        return (
            None
            if _client(order, identifier)
            else UNKNOWN(orders.BOUND_CLIENT_ID.name, found=quoted(identifier))
        )

    def execute(self, work: ClearingUnitOfWork, order: Order) -> None:
        position = register_in(work, order)
        client = _client(order, orders.BOUND_CLIENT_ID.of(order.values))
        assert client is not None
        client.trading_code = orders.CLIENT_TRADING_CODE.of(order.values)
        client.save()
        for each in work.with_clearing(position):
            each.client = client
            each.save()
        work.reregistered.add(order.organisation_id)
        ClientEvent.objects.create(
            client=client, type=ClientEvent.Type.BOUND, register=position.number, day=work.day
        )
