from lxml import etree

from clearing import REGULATION
from clearing.samples import CLIENT, CONTROLLED, FUEL, GAS, GRAIN, PETROL, UNCLEAR_PAYMENT
from portal.sandbox import sample_data
from portal.wiring.registry import registry
from portal.workdays import clock
from tests.support import market
from tests.support.clearing import tag, with_papers

# A recall follows its order, and the volumes end their contract.
LAST = ("RECALL", "clearing.gas_volumes")


def prepare(house):
    for role, name, amount in (("buyer", "A", 9), ("buyer", "K", 9), ("seller", "A", 9)):
        house.pay(role, name, amount * 1_000_000)
    house.pay("buyer", "A", 120_000, "Оплата по счету", Номер=UNCLEAR_PAYMENT)
    for role, letter in (("seller", "T"), ("buyer2", "B")):
        house.file(role, "П-01", tag("accounts", tag("account", letter)))
    client = {"TYPE": "DPCL", "LEGAL": "Y", "NAME": "Клиент", "CDTP": "K", "CDNUM": 1}
    house.file("buyer2", "CRCL", tag("Client", CLID=CLIENT, **client))
    for role in ("buyer", "seller"):
        house.file(role, "З-07")
    today = dict.fromkeys(("settl_date", "provision_date", "trade_date"), "2026-03-02")
    house.trade(
        {"numb": FUEL},
        {"numb": CONTROLLED, "controller": house.code("controller")},
        {"numb": GRAIN, "icode": "PSH4"},
        {"numb": GAS, "icode": "GAZ", "amnt": 120, "price": 6200, **today},
        icode=PETROL,
        instruments=[
            market.instrument(PETROL),
            market.instrument("PSH4", "GRAIN"),
            market.instrument("GAZ", "GAS"),
        ],
    )
    house.go("02 10:30")


def test_every_form_has_a_sample_that_is_taken_without_a_warning(house):
    prepare(house)
    senders = {each["code"]: role for role, each in sample_data.parties()["organisations"].items()}
    codes = [
        code
        for code, kind in registry.kinds.items()
        if kind.regulation == REGULATION and kind.has_form
    ]
    assert len(codes) == 39
    for code in sorted(codes, key=lambda code: code in LAST):
        sample = registry.samples[code](clock.today()).content
        sender = senders.get(etree.fromstring(sample).get("Issuer"), "staff")
        document = house.account(sender).send(
            with_papers(sample) if registry.kinds[code].needs_evidence else sample
        )
        assert (document["kind"], document["errors"], document["warnings"]) == (code, [], [])
        assert document["status"] in ("accepted", "executed")
