"""Results and their settlement (6.19-6.25), from day 2 of a signed and paid sale."""

import pytest
from lxml import etree

from portal.documents.models import Outgoing
from portal.web import search
from portal.wiring.registry import registry
from tests.support.accounts import codes
from tests.support.futures import (
    CODE,
    DAYS,
    EVENING,
    HELD,
    MARGIN,
    VALUE,
    Market,
    document,
    due,
    last_notice,
    on_day,
)
from wheatfutures.models import Trade

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def beginning(story):
    with story(lambda market: market.pair().both("ПОДПИСЬ")):
        yield


@pytest.fixture
def signed(beginning, db):
    return Market()


@pytest.mark.parametrize(
    ("cells", "outcome", "to_seller", "to_buyer"),
    [
        ((520, "Y"), "6.21а", 9_360_000, 780_000),
        ((520, "N"), "6.21а", 8_580_000, 1_560_000),
        ((0, "Y", "S"), "6.21б", 0, 10_140_000),
        ((0, "N", "S"), "6.21б", 0, 10_140_000),
        ((0, "Y", "B"), "6.21в", 1_560_000, 8_580_000),
        ((0, "N", "B"), "6.21в", 1_560_000, 8_580_000),
        ((390, "Y", "S"), "6.21г", 7_020_000, 3_120_000),
        ((390, "N", "S"), "6.21г", 6_435_000, 3_705_000),
        ((390, "Y", "B"), "6.21д", 7_410_000, 2_730_000),
        ((390, "N", "B"), "6.21д", 6_825_000, 3_315_000),
    ],
)
def test_matching_results(signed, cells, outcome, to_seller, to_buyer):
    signed.both("ПОСТАВКА", *cells)
    assert signed.outcome() == HELD
    on_day(2, EVENING)
    assert signed.outcome() == (outcome, to_seller, to_buyer, 0)
    for account, total in ((signed.seller, to_seller), (signed.buyer, to_buyer)):
        report = Outgoing.objects.get(kind="futures.settlements", recipient=account.organisation)
        role = "Продавец" if account is signed.seller else "Покупатель"
        assert (
            etree.fromstring(bytes(report.content)).xpath(f"sum(//Line[@payee='{role}']/@amount)")
            == total
        )
        assert "Возврат" in account.page(f"/inbox/{report.pk}/")


def test_money_is_held_while_the_sides_disagree(signed, seller, buyer, staff):
    signed.file(seller, signed.notice(seller, "ПОСТАВКА", 520, "Y"))
    sent = signed.file(buyer, signed.notice(buyer, "ПОСТАВКА", 390, "Y", "S"))
    assert codes(sent["warnings"]) == [
        ("delivered", "futures.notice.differs"),
        ("fault", "futures.notice.differs"),
    ]
    assert "«Поставленный объем, т»: у вас — 520, у контрагента — 390" in last_notice(seller)
    on_day(21)
    assert signed.outcome() == HELD
    assert "Уведомления не совпадают" in staff.page("/staff/futures/")
    assert due(staff)[f"{signed.sales[0]}. Уведомления не совпадают"] == "04-24 18:00"
    late = signed.file(buyer, signed.notice(buyer, "ПОСТАВКА", 520, "Y"))
    assert codes(late["warnings"]) == [("sale", "futures.notice.after_term")]
    on_day(21, EVENING)
    assert signed.outcome() == ("6.21а", VALUE + MARGIN, MARGIN, 0)


def test_an_arbitration_decision(signed, staff):
    def award(**sums):
        fields = {"to_seller": 1_000_000, "from_seller": 80_000, "from_buyer": 0} | sums
        return document("award", sale=signed.sales[0].number, case="№ 1", **fields)

    assert staff.refusal(award(from_buyer=MARGIN + 1)) == [("from_buyer", "futures.award.amount")]
    for _ in range(2):
        signed.file(staff, award())
    assert staff.refusal(award(to_seller=1)) == [("sale", "futures.award.not_held")]
    assert signed.outcome() == ("6.22", 1_700_000, 8_440_000, 0)


def test_wrong_notices(signed, seller, buyer, buyer2):
    for cells, field, code in (
        ((521, "Y"), "delivered", "futures.notice.volume"),
        ((519, "Y"), "fault", "futures.notice.fault_needed"),
        ((520, "Y", "S"), "fault", "futures.notice.fault_unwanted"),
        ((520, "Q"), "vat", "code.unknown"),
        ((520,), "vat", "field.required"),
        ((390, "Y", "S", "?"), None, "futures.notice.surplus"),
    ):
        assert buyer.refusal(signed.notice(buyer, "ПОСТАВКА", *cells)) == [(field, code)]
    assert buyer2.refusal(signed.notice(buyer2, "ПОДПИСЬ")) == [("sale", "futures.notice.sale")]
    assert buyer.refusal(signed.notice(seller, "ПОДПИСЬ")) == [
        ("firm", "futures.notice.firm"),
        ("section", "futures.notice.section"),
    ]
    assert buyer.refusal(signed.notice(buyer, "ПОДПИСЬ", sales=signed.sales * 2)) == [
        ("sale", "futures.notice.twice")
    ]
    assert buyer.refusal(signed.notice(buyer, "ОТКАЗ")) == [(None, "futures.notice.type")]
    assert buyer2.browser.get(f"/futures/sales/{signed.sales[0].number}/").status_code == 404


def test_a_decision_ends_the_obligation_to_deliver(signed, staff):
    signed.file(staff, signed.decision("cancel", f"2026-{DAYS[3]}"))
    on_day(3, "00:00")
    assert signed.outcome() == ("8.1.3", MARGIN, MARGIN + VALUE, 0)


def test_a_delivery_that_is_reported_outlives_that_decision(signed, staff):
    signed.file(staff, signed.decision("cancel", f"2026-{DAYS[3]}"))
    on_day(2, "18:30")
    signed.both("ПОСТАВКА", 520, "Y")
    on_day(4)
    assert signed.outcome() == ("6.21а", VALUE + MARGIN, MARGIN, 0)


def test_an_agreement_that_was_taken_back_settles_nothing(signed, seller, buyer):
    signed.file(seller, signed.notice(seller, "УРЕГУЛИРОВАНИЕ"))
    signed.both("ПОСТАВКА", 520, "Y")
    signed.file(buyer, signed.notice(buyer, "УРЕГУЛИРОВАНИЕ"))
    on_day(3)
    assert signed.outcome() == HELD
    assert "а контрагент — об урегулировании" in seller.page(
        f"/futures/sales/{signed.sales[0].number}/"
    )


def found(account, text):
    ours = (each for each in registry.search if each.find.__module__ == "wheatfutures.search")
    hits = [hit for each in ours for hit in each.find(account.actor, search.Query(text))]
    return [each.title for each in hits]


def test_search_finds_only_what_the_pages_show(signed, seller, buyer, buyer2, staff):
    sale, code = signed.sales[0], seller.organisation.code
    for text in (
        sale.number.lower(),
        sale.number.replace("EXW", "учц"),
        "нефтезавод",
        "9900000017",
    ):
        assert (found(buyer, text), found(buyer2, text)) == ([str(sale)], [])
    assert (found(buyer, code), found(staff, code)) == ([], [str(sale), f"Раздел {code}"])
    assert (found(buyer, "w3ехu"), found(buyer2, "w3ехu")) == ([CODE, str(sale)], [CODE])
    assert found(buyer2, "элеватор U-2") == ["Учебный элеватор U-2"]
    assert sale.number in buyer.page("/futures/sales/", q="нефтезавод")
    assert "Ничего не найдено" in buyer.page("/futures/sales/", q="трейдер")

    client = document(
        "client", number="К1", name="ООО «Колос»", inn="9900000056", address="Примерск"
    )
    section = signed.file(buyer, client)["result"]["section"]
    assert (found(buyer, "колос"), found(seller, "колос")) == ([f"Раздел {section}"], [])

    number = Trade.objects.get().number
    trade = f"Сделка № {number} от 27.03.2026"
    assert (trade in found(seller, number), trade in found(buyer2, number)) == (True, False)
    assert "27.03.2026" in seller.page("/futures/margin/trades/", q=number, contract="w3ехu")
