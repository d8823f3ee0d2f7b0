"""Random requests, compared with a small model of section 5."""

from dataclasses import dataclass, field

import pytest
from django.db import transaction
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    Bundle,
    RuleBasedStateMachine,
    initialize,
    rule,
    run_state_machine_as_test,
)

from otcregistry.models import Record
from portal.books.chains import first_break
from portal.books.models import ChainHead
from tests.support import otc
from tests.support.accounts import Account

filers = st.sampled_from(["seller", "agent"])
anyone = st.sampled_from(["seller", "seller", "seller", "agent", "agent", "buyer"])
prices = st.integers(1, 99_999)

pytestmark = pytest.mark.slow


@dataclass
class Model:
    state: str = "active"
    # Each record: who sent it, its price and its transport price.
    records: list = field(default_factory=list)

    def seen_by(self, role):
        numbered = enumerate(self.records, 1)
        return [
            (number, *rest) for number, (sender, *rest) in numbered if role in ("seller", sender)
        ]

    def refusal(self, role, operation):
        if not self.seen_by(role):
            return "otc.position.unknown"
        if operation == "undo":
            return "otc.undo.nothing" if self.state == "active" else None
        return None if self.state == "active" else f"otc.{operation}.not_active"


class Registry(RuleBasedStateMachine):
    positions = Bundle("positions")

    def __init__(self):
        super().__init__()
        self.transaction = transaction.atomic()
        self.transaction.__enter__()
        self.accounts = {role: Account(role) for role in ("seller", "agent", "buyer")}
        self.models, self.executed = {}, []

    def teardown(self):
        try:
            for id in self.models:
                self.compare(id)
            for head in ChainHead.objects.all():
                chain = Record.objects.filter(contractor=head.organisation).order_by("chain_number")
                assert first_break(head, chain) is None
        finally:
            transaction.set_rollback(True)
            self.transaction.__exit__(None, None, None)

    def compare(self, id):
        for role, account in self.accounts.items():
            found, model = otc.position(account, id), self.models[id]
            records = [
                (each["number"], each["fields"]["Price"], each["fields"]["TransportPrice"])
                for each in found.get("records", [])
            ]
            assert records == model.seen_by(role)
            assert not records or found["status"] == model.state

    def send(self, role, content, refusal):
        document = self.accounts[role].send(content)
        assert [error["code"] for error in document["errors"]] == ([refusal] if refusal else [])
        if not refusal:
            self.executed.append((role, content, document["result"]))
        return document["result"]

    @initialize(target=positions, role=filers, price=prices)
    def first(self, role, price):
        return self.register(role, price, "")

    def register(self, role, price, parent):
        id = self.send(role, otc.xml(otc.report(Price=price, ParentOTCContractID=parent)), None)[
            "position_id"
        ]
        assert id not in self.models
        self.models[id] = Model(records=[(role, f"{price}.00", None)])
        return id

    @rule(target=positions, role=filers, price=prices, parent=positions)
    def amend(self, role, price, parent):
        if self.models[parent].state == "active":
            return self.register(role, price, parent)
        self.send(role, otc.xml(otc.report(ParentOTCContractID=parent)), "otc.parent.not_active")
        return parent

    def request(self, role, id, operation, content, state="active", price=None, transport=None):
        model = self.models[id]
        if self.send(role, content, model.refusal(role, operation)):
            _, last_price, last_transport = model.records[-1]
            model.records.append((role, price or last_price, transport or last_transport))
            model.state = state
        self.compare(id)

    @rule(role=anyone, id=positions, price=prices)
    def transport(self, role, id, price):
        self.request(role, id, "transport", otc.transport(id, price), transport=f"{price}.00")

    @rule(role=anyone, id=positions, price=prices)
    def correct(self, role, id, price):
        self.request(role, id, "correct", otc.correction(id, Price=price), price=f"{price}.00")

    @rule(role=anyone, id=positions)
    def revoke(self, role, id):
        self.request(role, id, "revoke", otc.revoke(id), "revoked")

    @rule(role=anyone, id=positions)
    def delete(self, role, id):
        self.request(role, id, "delete", otc.delete(id), "deleted")

    @rule(role=anyone, id=positions)
    def undo(self, role, id):
        self.request(role, id, "undo", otc.undo(id))

    @rule(index=st.integers(0, 99))
    def repeat(self, index):
        role, content, result = self.executed[index % len(self.executed)]
        assert self.send(role, content, None) == result


def test_the_register_follows_its_model(db):
    run_state_machine_as_test(Registry, settings=settings(max_examples=8, stateful_step_count=20))
