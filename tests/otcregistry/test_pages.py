import json
import re

import pytest
from lxml import html

from portal.web import paging
from tests.support import otc
from tests.support.accounts import text_of
from tests.support.web import fill, form_values, send_draft


def listed(account, **query):
    return [
        record.position_id
        for record in account.browser.get("/otc/positions/", query).context["page"]
    ]


def actions(account, position):
    return re.findall(
        r"/new/(\w+)/\?position", account.browser.get(f"/otc/positions/{position}/").text
    )


def test_search_and_filters(seller):
    petrol = otc.register(seller, TransportPrice="1")
    coal = otc.register(
        seller, 6, buyer="buyer2", ContractDate="10.01.2026", PriceDate="10.01.2026"
    )
    gas = otc.register(seller, 10)
    seller.send(otc.revoke(gas))
    assert listed(seller) == [gas, coal, petrol]
    assert listed(seller, q="УГОЛЬ") == listed(seller, q=otc.party("buyer2").inn) == [coal]
    assert listed(seller, product=1) == [petrol]
    assert listed(seller, state="revoked") == [gas]
    assert listed(seller, until="31.1.26") == listed(seller, mark="late") == [coal]
    assert listed(seller, mark="no-transport") == [coal]
    assert listed(seller, q="%") == listed(seller, since="вчера") == []


def test_paging_neither_skips_nor_repeats(seller, monkeypatch):
    monkeypatch.setattr(paging, "PAGE_SIZE", 2)
    first, second, third = (otc.register(seller) for _ in range(3))
    assert f"after={second}" in seller.browser.get("/otc/positions/").text
    assert (listed(seller), listed(seller, after=second)) == ([third, second], [first])


def test_a_position_offers_only_what_is_allowed_now(buyer, viewer):
    position = otc.register(buyer, seller="buyer")
    assert len(actions(buyer, position)) == 5
    assert "OTCContractUndoRequest" not in actions(buyer, position)
    assert actions(viewer, position) == []
    buyer.send(otc.delete(position))
    assert actions(buyer, position) == ["OTCContractUndoRequest"]


def test_a_contract_has_the_id_of_its_first_position(seller):
    first, second = otc.register(seller), otc.register(seller, 2)
    other = otc.register(seller, ContractNumber="иной")
    assert f"Номер договора в реестре: {first}." in seller.page(f"/otc/positions/{second}/")
    assert f"Номер договора в реестре: {other}." in seller.page(f"/otc/positions/{other}/")


def test_a_correction_starts_filled_in_and_shows_what_changes(seller):
    position = otc.register(seller, 2, Amount="1234,125", Product="<b>ДТ</b>")
    check = fill(seller, f"/new/OTCContractCorrectReport/?position={position}", {"Price": "70 000"})
    assert [tuple(each)[1:] for each in check.context["changes"]] == [
        ("68\u00a0500,00", "70\u00a0000,00")
    ]
    assert "<b>ДТ</b>" in text_of(check)
    send_draft(seller, check)
    assert "68 500,00 70 000,00" in seller.page(f"/otc/positions/{position}/")


@pytest.mark.parametrize(("kinds", "state"), [
    (["OTCContractRevokeReport"], "revoked"), (["OTCContractDeleteRequest"], "deleted"),
    (["OTCContractDeleteRequest", "OTCContractUndoRequest", "OTCTransportPriceReport"], "active"),
])  # fmt: skip
def test_the_short_forms(seller, kinds, state):
    position = otc.register(seller)
    for kind in kinds:
        send_draft(
            seller, fill(seller, f"/new/{kind}/?position={position}", {"TransportPrice": "5"})
        )
    found = otc.position(seller, position)
    assert (found["status"], len(found["records"])) == (state, 1 + len(kinds))


def test_a_new_report_starts_from_an_earlier_one_or_amends_it(seller):
    position = otc.register(seller, 7, ENumber="первый")
    like, amending = (
        form_values(seller.browser.get("/new/OTCContractReport/", {key: position}))
        for key in ("like", "position")
    )
    assert (like["LPGMark"], like["Price"], like["ParentOTCContractID"]) == ("ПБТ", "", "")
    assert (amending["Amount"], amending["ParentOTCContractID"]) == ("108", str(position))
    assert "первый" not in (like["ENumber"], amending["ENumber"])


def test_counterparties_come_from_the_organisations_own_history(seller, buyer):
    otc.register(seller, buyer="buyer2")
    otc.register(buyer, seller="buyer", buyer="buyer3")
    page = html.fromstring(seller.browser.get("/new/OTCContractReport/").text)
    (fills,) = page.xpath("//datalist[@id='suggested-PurchaserName']/option/@data-fills")
    assert json.loads(fills)["PurchaserINN"] == otc.party("buyer2").inn
