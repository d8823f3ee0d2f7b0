"""Registering and removing clients, and П-12."""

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
    format = orders.CLIENT_REGISTRATION

    def check(self, work: ClearingUnitOfWork, order: Order) -> Iterator[Problem]:
        values = order.values
        if _client(order, values["CLID"]):
            yield KNOWN("CLID", found=quoted(values["CLID"]))
        if values["TYPE"] == "DPCL":
            if values["ID"] not in (None, order.organisation.code):
                yield NOT_OWN("ID")
        elif not _client(order, values["ID"]) and (order.pk or not self._is_coming(work, order)):
            yield UNKNOWN("ID", found=quoted(values["ID"]))

    def _is_coming(self, work: ClearingUnitOfWork, order: Order) -> bool:
        earlier = work.orders.waiting(kind=order.kind, organisation=order.organisation_id)
        return any(each.values["CLID"] == order.values["ID"] for each in earlier)

    def warn(self, work: ClearingUnitOfWork, order: Order) -> Iterator[Problem]:
        if order.values["CDTP"] == _INN and not is_inn(order.values["CDNUM"]):
            yield INN_CHECKSUM("CDNUM", found=quoted(order.values["CDNUM"]))

    def execute(self, work: ClearingUnitOfWork, order: Order) -> None:
        values = order.values
        client = Client.objects.create(
            organisation_id=order.organisation_id,
            identifier=values["CLID"],
            parent=None if values["TYPE"] == "DPCL" else _client(order, values["ID"]),
            name=values["NAME"],
            is_legal_entity=values["LEGAL"] == "Y",
            paper=values["CDTP"],
            paper_number=values["CDNUM"],
            guardians_paper=values["TCDNUM"] or "",
            registered_on=work.today,
        )
        ClientEvent.objects.create(client=client, type=ClientEvent.Type.REGISTERED, day=work.day)


class Removal(Procedure):
    format = orders.CLIENT_REMOVAL
    # After the day's earlier orders, which may take the client's property away.
    at_cut_off = True

    def check(self, work: ClearingUnitOfWork, order: Order) -> Iterator[Problem]:
        client = _client(order, order.values["CLID"])
        if client is None:
            yield UNKNOWN("CLID", found=quoted(order.values["CLID"]))
            return
        if not (order.pk or order.is_instant):
            return
        if client.clients.filter(removed_on=None).exists():
            yield HAS_CLIENTS("CLID")
        for each in client.registers.order_by("number"):
            if (
                any(account.total for account in work.ledger.accounts_of(each.account_key()))
                or Contract.objects.open().on_register(each.number).exists()
            ):
                yield HAS_PROPERTY("CLID", register=each.number)

    def execute(self, work: ClearingUnitOfWork, order: Order) -> None:
        client = _client(order, order.values["CLID"])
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
    format = orders.CLIENT_BINDING
    by_rows = True
    registers = {"Account": registers.POSITION}

    def check(self, work: ClearingUnitOfWork, order: Order) -> Iterator[Problem]:
        register, client = (
            register_in(work, order),
            _client(order, order.values["ClientIdentifier"]),
        )
        if not register.type.for_clients:
            yield NOT_FOR_CLIENTS("Account", register=register.number)
        elif register.client:
            yield TAKEN(
                "Account", register=register.number, client=quoted(register.client.identifier)
            )
        if (
            client
            and client.paper == _INN
            and order.values["INN"] not in (None, client.paper_number)
        ):
            yield OTHER_INN("INN", known=client.paper_number)

    def confirmation(self, order: Order) -> Problem | None:
        """Of a client that has bid, the exchange has told already."""
        client, code = _client(order, order.values["ClientIdentifier"]), order.values["ClientCode"]
        if client is None:
            return None
        has_bid = market.Client.objects.filter(firm=order.organisation_id, code=code).exists()
        return None if has_bid else NOT_TRADING("ClientCode", found=quoted(code))

    def obstacle(self, work: ClearingUnitOfWork, order: Order) -> Problem | None:
        identifier = order.values["ClientIdentifier"]
        return (
            None
            if _client(order, identifier)
            else UNKNOWN("ClientIdentifier", found=quoted(identifier))
        )

    def execute(self, work: ClearingUnitOfWork, order: Order) -> None:
        position, client = (
            register_in(work, order),
            _client(order, order.values["ClientIdentifier"]),
        )
        assert client is not None
        client.trading_code = order.values["ClientCode"]
        client.save()
        for each in work.with_clearing(position):
            each.client = client
            each.save()
        work.reregistered.add(order.organisation_id)
        ClientEvent.objects.create(
            client=client, type=ClientEvent.Type.BOUND, register=position.number, day=work.day
        )
