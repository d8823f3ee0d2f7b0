from clearing.models import Operator
from portal.web.search import Query
from portal.wiring.registry import registry
from tests.support import stories as to
from tests.support.clearing import GOODS, TRN, tag, trades

CONTRACT = f"/clearing/contracts/{TRN}/"


def found(actor, text):
    ours = (each for each in registry.search if each.find.__module__ == "clearing.search")
    return [hit.url for each in ours for hit in each.find(actor, Query(text))]


def test_a_contract_is_found_by_its_parties_alone(house):
    to.admitted(house, controller=house.code("controller"))
    order = f"/documents/{house.file('buyer', 'З-02', trades(), Ref='АВ-17')['id']}/"
    buyer, seller, controller, other, staff = (
        house.account(role).actor for role in ("buyer", "seller", "controller", "buyer2", "staff")
    )
    assert found(buyer, f"№ {TRN}") == found(staff, str(TRN)) == [CONTRACT, order]
    assert found(seller, str(TRN)) == found(controller, str(TRN)) == [CONTRACT]
    for text in (GOODS.lower(), ",typby", "нефтезавод", "9900000017"):
        assert (found(buyer, text), found(other, text)) == ([CONTRACT], [])
        assert f"№ {TRN}" in house.account("buyer").page("/clearing/contracts/", q=text)
    assert "Ничего не найдено" in house.account("buyer").page("/clearing/contracts/", q="мазут")
    for text in (TRN, "ab-17"):
        assert "АВ-17" in house.account("buyer").page("/clearing/orders/", q=text)
        assert "Ничего не найдено" in house.account("seller").page("/clearing/orders/", q=text)
    staff.person.staff_roles = ["administration"]
    assert found(staff, str(TRN)) == found(staff, house.code("buyer")) == []


def test_registers_clients_guarantees_and_operators_are_found_by_their_owner(house):
    client = {"TYPE": "DPCL", "LEGAL": "Y", "NAME": "Ромашка", "CDTP": "I", "CDNUM": "9900000095"}
    house.file("buyer", "CRCL", tag("Client", CLID="C1", **client))
    house.file("buyer", "П-01", tag("accounts", tag("account", "G")))
    house.guarantee("buyer", 100)
    house.go("02 10:30")
    buyer, seller = (house.account(role) for role in ("buyer", "seller"))
    operator = Operator.objects.get(person=buyer.person).code
    for text, url in (
        ("к001" + house.code("buyer"), f"/clearing/registers/{house.register('buyer', 'K')}/"),
        ("Г001", f"/clearing/registers/{house.register('buyer', 'G')}/"),
        ("ромаш", "/clearing/clients/?q=C1"),
        ("9900000095", "/clearing/clients/?q=C1"),
        ("БГ-", "/documents/"),
        (operator, "/clearing/clients/#operators"),
    ):
        (hit,) = found(buyer.actor, text)
        assert (hit.startswith(url), found(seller.actor, text)) == (True, [])
        assert buyer.browser.get(hit).status_code == 200
    assert "Ромашка" not in buyer.page("/clearing/clients/", q="василек")
    member = f"/staff/clearing/members/{buyer.organisation.pk}/"
    assert (found(house.staff.actor, "топливная"), found(buyer.actor, "топливная")) == (
        [member],
        [],
    )
