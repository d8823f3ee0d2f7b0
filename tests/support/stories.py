"""The stages of a contract for 60 t at 61,000 (3,660,000 in all), each reached from the start."""

from itertools import count

from clearing.models import Member
from clearing.powers import CONTROL
from portal.parties.models import Mandate
from tests.support import market
from tests.support.clearing import GAS, TRN, tag, trades

VALUE = 3_660_000
_waybills = count(100)
READY = {"ra": 1, "tr": 1, "cn": 2}


def admitted(house, *, goods=True, **terms):
    house.catalogue()
    house.pay("buyer", "A", 500_000)
    house.lodge(120) if goods else house.pay("seller", "A", 200_000)
    house.trade(**terms)


def due(house, **terms):
    admitted(house, **terms)
    house.go("03 10:00")


def funded(house, **terms):
    admitted(house, **terms)
    house.pay("buyer", "K", VALUE)
    house.go("03 10:00")


def confirmed(house, **terms):
    funded(house, **terms)
    sender = ("controller", "К-02") if terms.get("controller") else ("seller", "П-10")
    house.file(*sender, trades(**READY))
    house.go("03 11:00")


def final(amount, trn=TRN, **more):
    return tag("TradeComplete", trn=trn, Amount=amount, NumbersDocuments="ТОРГ-12 № 5", **more)


def part(amount, papers=None, **more):
    return trades(Amount=amount, NumbersDocuments=papers or f"ТОРГ-12 № {next(_waybills)}", **more)


def completed(house, amount, **terms):
    confirmed(house, **terms)
    house.file("seller", "П-07", final(amount))
    house.go("03 14:00")


def guaranteed(house):
    """In the dedicated pool, with 4,000,000 in guarantees."""
    admitted(house, pool="выделенный")
    house.guarantee("buyer", 4_000_000)
    house.go("03 10:00")


def gas_terms(house, role, **more):
    fields = {
        "participant": house.code(role),
        "point": f"Т-{role}",
        "point_name": "Точка",
        "direction": "вход" if role == "seller" else "выход",
        "balance_point": "ст. Примерская",
        "price": 500 if role == "seller" else 1000,
        "valid_from": "01.03.2026",
        "valid_until": "31.03.2026",
    }
    assert (
        house.staff.send({"kind": "clearing.gas_terms", "fields": fields | more})["status"]
        == "executed"
    )


def gas_admitted(house, *deals, goods=False, days=30, limits=None, **terms):
    """Transport costs the buyer 60,000 and the seller 30,000."""
    house.catalogue()
    house.pay("buyer", "A", 500_000)
    house.lodge(60, GAS) if goods else house.pay("seller", "A", 200_000)
    for role in ("buyer", "seller"):
        house.file(role, "З-07")
        gas_terms(house, role, **(limits or {}))
    house.trade(
        *deals, icode=GAS, instruments=[market.instrument(GAS, "GAS", isupply_days=days)], **terms
    )


def gas_provided(house, *, value=True, buyer=True, seller=True, until="03 10:00", **terms):
    gas_admitted(house, **terms)
    for is_paid, payment in (
        (value, ("buyer", "K", VALUE)),
        (buyer, ("buyer", "Q", 60_000)),
        (seller, ("seller", "Q", 30_000)),
    ):
        if is_paid:
            house.pay(*payment)
    house.go(until)


def gas_delivered(house, handed, taken):
    gas_provided(house, until="05 10:00")
    sheet = (
        f"Номер договора;Сдано поставщиком, тыс. м³;recv_amount\n{TRN};{handed};{taken}".encode()
    )
    assert house.staff.send(sheet)["status"] == "executed"


def controlled_by_seller(house):
    """The seller, which is its own controller, has finally delivered 30 t."""
    seller = house.account("seller")
    for mandate in Mandate.objects.filter(person=seller.person):
        mandate.pk, mandate.powers = None, [CONTROL.code]
        mandate.save()
    Member.objects.filter(pk=seller.organisation.pk).update(is_controller=True)
    funded(house, controller=house.code("seller"))
    house.file("seller", "К-02", trades(**READY))
    house.file("seller", "К-04", trades(Size=30))
    house.go("03 14:00")
