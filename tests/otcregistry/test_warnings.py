"""What is registered, but looks like a mistake."""

import csv
from io import StringIO

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.support import otc
from tests.support.accounts import codes

pytestmark = pytest.mark.slow

TWICE = [("ContractNumber", "otc.duplicate")]
FAR = [("Price", "otc.price.far")]


def warned(account, content):
    """A dry run and the sending must say the same, and neither refuses."""
    trial, sent = account.send(content, dry_run=1), account.send(content)
    assert (sent["status"], trial["warnings"]) == ("executed", sent["warnings"])
    return codes(sent["warnings"]), " ".join(each["message"] for each in sent["warnings"])


def report(account, product=1, **changes):
    return warned(account, otc.xml(otc.report(product, **changes)))


def sheet(account, *rows):
    out = StringIO()
    table = csv.DictWriter(out, rows[0])
    table.writeheader()
    table.writerows(rows)
    return [each["warnings"] for each in account.post(out.getvalue().encode()).json()["documents"]]


def usual_prices(account, product=1, **changes):
    for price in ("60000", "61000", "62000"):
        otc.register(account, product, Price=price, **changes)


@pytest.mark.parametrize("changes", [
    {}, {"ContractNumber": "№ п-17/26"}, {"TransportPrice": "900"},
    {"PurchaserName": "Топливная сеть", "Price": "61000,00"},
])  # fmt: skip
def test_the_same_deal_under_a_new_number_names_its_position(seller, changes):
    position = otc.register(seller)
    found, message = report(seller, **changes)
    assert (found, f"позиция {position}" in message) == (TWICE, True)


@pytest.mark.parametrize("changes", [
    {"ContractNumber": "П-18/26"}, {"Price": "61001"}, {"Amount": "601"},
    {"PriceDate": "27.02.2026"}, {"SupplyDate": "02.04.2026"}, {"Basis": "ст. Другая"},
    {"AppendixNumber": "1", "AppendixDate": "02.03.2026"}, {"buyer": "buyer2"},
    {"ExtraDocument": "Накладная 2", "ExtraDocumentDate": "02.03.2026"},
])  # fmt: skip
def test_a_second_lot_is_no_duplicate(seller, changes):
    otc.register(seller)
    assert report(seller, **changes)[0] == []


def test_only_a_positions_present_terms_count(seller):
    seller.send(otc.delete(otc.register(seller)))
    seller.send(otc.correction(otc.register(seller, Amount="700"), Amount="800"))
    assert report(seller)[0] == report(seller, Amount="700")[0] == []
    assert report(seller, Amount="800")[0] == TWICE


def test_an_amendment_is_no_duplicate_of_its_parent_but_may_be_sent_twice(seller):
    parent = otc.register(seller)
    assert report(seller, ParentOTCContractID=parent)[0] == []
    assert report(seller, ParentOTCContractID=parent)[0] == TWICE
    assert warned(seller, otc.correction(parent, NoticeNumber="1"))[0] == []


def test_a_correction_may_make_a_duplicate(seller):
    otc.register(seller)
    assert warned(seller, otc.correction(otc.register(seller, Amount="700")))[0] == TWICE


def test_a_row_repeats_an_earlier_row_of_its_file(seller):
    rows = otc.report(), otc.report(Amount="700"), otc.report()
    first, second, third = sheet(seller, *rows)
    assert (first, second, codes(third)) == ([], [], TWICE)
    assert f"«{rows[0]['ENumber']}»" in third[0]["message"]


def test_an_agent_is_told_only_of_its_own_records(seller, agent, buyer):
    usual_prices(seller)
    assert report(agent, Price="61000")[0] == report(agent, Price="6100")[0] == []
    assert report(buyer, seller="buyer", Price="6100")[0] == []
    assert report(seller, Price="6100")[0] == TWICE + FAR
    seller.send(otc.transport(otc.register(agent, Amount="700")))
    assert report(agent, Amount="700")[0] == TWICE


@pytest.mark.parametrize(("changes", "code", "said"), [
    ({"ContractNumber": "П-99"}, "otc.parent.other_contract", "«П-17/26» от 02.03.2026"),
    ({"ContractDate": "01.03.2026"}, "otc.parent.other_contract", "от 01.03.2026"),
    ({"product": 2}, "otc.parent.other_product", "Бензин автомобильный"),
])  # fmt: skip
def test_a_parent_of_another_contract_or_product(seller, agent, changes, code, said):
    parent = otc.register(seller)
    found, message = report(seller, ParentOTCContractID=parent, **changes)
    assert (found, said in message) == ([("ParentOTCContractID", code)], True)
    found, message = report(agent, ParentOTCContractID=parent, **changes)
    assert (found, said in message) == ([("ParentOTCContractID", "otc.parent.other_deal")], False)


def test_a_correction_may_part_an_amendment_from_its_parent(seller):
    child = otc.register(seller, ParentOTCContractID=otc.register(seller))
    (found,) = sheet(seller, otc.header() | {"OTCContractID": child, "ContractNumber": "П-99"})
    assert ("ParentOTCContractID", "otc.parent.other_contract") in codes(found)


@pytest.mark.parametrize(("name", "day", "more", "code"), [
    ("PriceDate", "02.03.2062", {}, "future"),
    ("PriceDate", "03.03.2026", {}, None),
    ("ContractDate", "02.03.2027", {}, "future"),
    ("AppendixDate", "04.03.2026", {"AppendixNumber": "1"}, "future"),
    ("ExtraDocumentDate", "02.03.2206", {"ExtraDocument": "1"}, "future"),
    ("TransportPriceDate", "02.04.2026", {"TransportPrice": "1"}, "future"),
    ("ContractDate", "02.03.1926", {}, "old"),
    ("ContractDate", "02.03.2006", {}, None),
    ("PriceDate", "02.03.2016", {"ContractDate": "02.03.2006"}, "old"),
    ("PriceDate", "03.03.2025", {}, "before_contract"),
    ("PriceDate", "31.01.2026", {}, None),
    ("AppendixDate", "01.03.2026", {"AppendixNumber": "1"}, "before_contract"),
    ("SupplyDate", "01.04.2025", {}, "before_contract"),
    ("SupplyDate", "01.04.2062", {}, "distant"),
    ("SupplyDate", "31.12.2030", {}, None),
])  # fmt: skip
def test_an_implausible_date(seller, name, day, more, code):
    found, message = report(seller, **{name: day}, **more)
    found = [each for each in found if each[1] != "otc.late"]
    assert (found, day in message) == ([(name, f"otc.date.{code}")] if code else [], bool(code))


def test_dates_of_corrections_and_transport_prices(seller):
    position = otc.register(seller)
    found, _ = warned(seller, otc.correction(position, PriceDate="02.03.2062"))
    assert found == [("PriceDate", "otc.date.future")]
    found, _ = warned(seller, otc.transport(position, date="02.03.2062"))
    assert found == [("TransportPriceDate", "otc.date.future")]


@pytest.mark.parametrize(("name", "is_ours"), [
    ('Акционерное общество "УЧЕБНЫЙ НЕФТЕЗАВОД"', True), ("Учебный нефтезавод, ПAO", True),
    ("АО «Учебный нефтизавод»", True), ("Южный филиал АО «Учебный нефтезавод»", True),
    ("ООО «Учебная топливная сеть»", False), ("АО «Учебный нефтезавод-2»", False),
    ("АО «Учебный нефтезавод Сервис»", False), ("АО «Учебный химзавод»", False),
])  # fmt: skip
def test_another_companys_name_with_our_inn(agent, name, is_ours):
    found, message = report(agent, ContractorName=name)
    assert found == ([] if is_ours else [("ContractorName", "otc.contractor.name")])
    assert is_ours or "Учебный нефтезавод»" in message


@pytest.mark.parametrize(("product", "price", "said"), [
    (1, "610000", "в 10,0 раза выше"), (1, "61", "в 1\u00a0000,0 раза ниже"),
    (1, "0", "на 100 % ниже"), (1, "80000", None), (6, "122000", None), (6, "6100", "ниже"),
])  # fmt: skip
def test_a_price_far_from_the_recent_ones(seller, product, price, said):
    usual_prices(seller, product)
    found, message = report(seller, product, Price=price)
    assert found == (FAR if said else [])
    assert not said or (said in message and "61\u00a0000,00" in message)


def test_prices_of_another_product_or_time_and_deleted_ones_are_no_measure(seller):
    usual_prices(seller, 2)
    usual_prices(seller, ContractDate="03.03.2025", PriceDate="03.03.2025")
    for price in ("60000", "61000", "62000"):
        seller.send(otc.delete(otc.register(seller, Price=price)))
    assert report(seller, Price="6100")[0] == []


def test_a_price_is_judged_by_earlier_rows_and_in_a_correction(seller):
    rows = [otc.report(Price=price) for price in (60000, 61000, 62000, 610, 611, 612, 613, 614)]
    assert list(map(codes, sheet(seller, *rows))) == [[]] * 3 + [FAR] * 5
    usual_prices(seller, 2)
    position = otc.register(seller, 2)
    assert warned(seller, otc.correction(position, 2, Price="685"))[0] == FAR
    assert warned(seller, otc.correction(position, 2, Price="685", Amount="700"))[0] == []


def test_an_agent_learns_nothing_of_the_values_that_its_sheet_keeps(seller, agent):
    position = otc.register(agent)
    seller.send(otc.correction(position, ContractDate="27.02.2026"))
    row = {"OTCContractID": position, "ContractNumber": "П-17/26", "PriceDate": "03.03.2025"}
    (found,) = sheet(agent, otc.header() | row)
    assert codes(found) == [("OTCContractID", "otc.position.changed")]


def test_the_look_up_is_one_query_that_reads_its_own_indexes(seller):
    # A caller executes only a small file itself. For a large one it would wait a minute in vain.
    for start in range(0, 300, 50):
        sheet(seller, *(otc.report(ContractNumber=f"П-{n}") for n in range(start, start + 50)))
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE otcregistry_record; SET LOCAL enable_seqscan = off")
        with CaptureQueriesContext(connection) as captured:
            otc.register(seller, 2)
        (query,) = (each["sql"] for each in captured if "FROM otcregistry_record" in each["sql"])
        cursor.execute(f"EXPLAIN {query}")
        plan = str(cursor.fetchall())
    assert ("record_by_terms" in plan, "record_by_goods" in plan) == (True, True)
