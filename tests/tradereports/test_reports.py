"""Section 4."""

import codecs
import zipfile
from io import BytesIO

import pytest
from django.db import DatabaseError, transaction
from lxml import etree

from portal.documents.models import Outgoing
from portal.market.columns import SECTIONS
from tests.support import market, otc, sheets
from tests.support.web import pdf_text
from tradereports.documents.formats import REPORTS

BUYER, SELLER = otc.party("buyer"), otc.party("seller")


def attributes(root, path):
    return [dict(each.attrib) for each in root.iterfind(f".//{path}")]


def test_every_section_has_its_files_and_each_is_valid(staff, buyer, client):
    instruments = [market.instrument(code, code) for code in SECTIONS.labels]
    market.load(
        staff,
        market.tables(*({"icode": code} for code in SECTIONS.labels), instruments=instruments),
    )
    for kind in REPORTS:
        schema, files = (
            etree.XMLSchema(etree.fromstring(client.get(f"/formats/{kind}.xsd").content)),
            market.files(buyer, kind),
        )
        ending = {
            code: f"_{9001 + n}_B" if kind == "TR_TR_ONE" else ""
            for n, code in enumerate(SECTIONS.labels)
        }
        names = {f"{code}_{kind}_20260302_{BUYER.code}{ending[code]}.xml" for code in ending}
        assert set(files) == ({"TR_SUMMARY.xml"} if kind == "TR_SUMMARY" else names)
        for name, content in files.items():
            schema.assertValid(etree.fromstring(content))
            assert content.startswith(codecs.BOM_UTF8 + b"<?xml")
            assert (b"ter_code=" in content) == (name.startswith("GAS") and kind != "TR_FIX_BIDS")
            assert (b"_without_nds=" in content) == name.startswith("GAS_TR_TR")


def test_every_attribute_of_a_gas_trade(staff, buyer):
    described = {
        "isupply_date": "2026-04-30",
        "isupply_days": 30,
        "tnved_code": "2711",
        "okpdcode": "06.20",
        "okpdname": "Газ",
    }
    gas = market.instrument(scode="GAS", ter_code="77", issuer="Газопровод", **described)
    market.load(
        staff, market.tables({"price": 6101, "buy": {"preg_date": "01.02.2013"}}, instruments=[gas])
    )
    root = market.report(buyer, "TR_TR_ONE")
    own = [
        BUYER.code,
        BUYER.code,
        BUYER.name,
        BUYER.inn,
        BUYER.ogrn,
        "01.02.2013",
        BUYER.kpp,
        BUYER.address,
    ]
    assert [list(attributes(root, name)[0].values()) for name in ("participant", "client")] == [
        own,
        own,
    ]
    assert attributes(root, "issue") == [
        {
            "icode": market.ICODE,
            "ispec": "ГОСТ 1",
            "idesc": "Бензин «Пример»",
            "isupply_date": "30.04.2026",
            "isupply_days": "30",
            "measure_unit": "Тонна",
            "tnved_code": "2711",
            "okpdcode": "06.20",
            "okpdname": "Газ",
        }
    ]
    assert attributes(root, "trade") == [
        {
            "numb": "9001",
            "time": "09:00:01",
            "numb_bid": "1",
            "dir": "B",
            "price": "6101",
            "price_without_nds": "5000.8197",
            "amnt": "60",
            "amnt_cash": "366060",
            "amnt_cash_without_nds": "300049.18",
            "nds": "66010.82",
            "nds_value": "22",
            "pos": f"A001{BUYER.code}",
            "fee": "219.64",
            "cparty": SELLER.name,
            "cparty_country": "Россия",
            "cparty_inn": SELLER.inn,
            "issuer": "Газопровод",
            "trader_sell": "SELLER",
            "trader_buy": "BUYER",
            "ter_code": "77",
        }
    ]
    assert [each.text for each in root.find("SignFooter")] == [
        None,
        str(staff.person),
        "2026.03.02 10:00:00 +03:00",
    ]


def test_clients_controllers_and_a_sides_own_numbers(staff, buyer, seller):
    client = {"clcode": "CLIENT1", "clname": "ООО «Клиент»"}
    market.load(staff, market.tables({"buy": client}, date="2026-02-27"))
    deals = (
        {
            "buy": {"clcode": "CLIENT1", "ext_number": "вн-7"},
            "controller": otc.party("controller").code,
        },
        {},
    )
    market.load(staff, market.tables(*deals, instruments=[market.instrument(nds_value=10)]))
    root = market.report(buyer, "TR_TR_PART")
    assert [each["clname"] for each in attributes(root, "client")] == ["ООО «Клиент»", BUYER.name]
    found = [
        (each["ext_number"], each["issuer"], each["nds_value"])
        for each in attributes(root, "trade")
    ]
    assert found == [("вн-7", otc.party("controller").name, "10"), ("", "", "10")]
    theirs = etree.tostring(market.report(seller, "TR_TR_PART"), encoding=str)
    assert ("Клиент" in theirs, "вн-7" in theirs) == (False, False)


def test_bids_filled_withdrawn_and_declined(staff, buyer):
    tables = market.tables({}, {"buy": {"quant": 3, "canc_time": "9:30"}})
    tables["bids"].append(market.bid(5, "buyer", "B", 99000, status="D", decline_reason="Цена"))
    market.load(staff, tables)
    bids = attributes(market.report(buyer, "TR_BIDS"), "bid")
    found = [
        [each.get(name) for name in ("numb", "state", "exec_quant", "rest_quant", "canc_time")]
        for each in bids
    ]
    assert found == [["1", "M", "1", "0", None], ["3", "X", "1", "2", "09:30:00"]]
    fixed = market.report(buyer, "TR_FIX_BIDS")
    assert [(each["status"], each["decline_reason"]) for each in attributes(fixed, "bid")] == [
        ("R", ""),
        ("R", ""),
        ("D", "Цена"),
    ]
    assert (fixed[0].get("date_begin_"), fixed[0].get("date_end_")) == ("02.03.2026",) * 2
    assert attributes(market.report(buyer, "TR_SUMMARY"), "issue")[0]["pr_best_ask"] == "61000"


def test_the_bulletin_totals_by_unit_and_section(staff, account):
    instruments = [
        market.instrument(),
        market.instrument("B"),
        market.instrument("C", measure_unit="Литр"),
    ]
    market.load(
        staff,
        market.tables(
            *({"icode": each["icode"], "price": 10} for each in instruments),
            instruments=instruments,
        ),
    )
    root = market.report(account("customer"), "TR_SUMMARY")
    assert attributes(root, "section") == [
        {"scode": "COMM", "sname": "Нефтепродукты", "amnt_cash": "1800", "deal_quant": "3"}
    ]
    assert [list(each.values()) for each in attributes(root, "measure_unit")] == [
        ["60", "600", "1", "Литр"],
        ["120", "1200", "2", "Тонна"],
    ]


def test_a_corrected_day_issues_what_changed_and_keeps_the_old(staff, buyer, account):
    market.load(staff, market.tables({}, {}, {"buyer": "buyer2"}))
    first = market.files(buyer, "TR_TR_PART")
    assert market.load(staff, market.tables({"price": 60000}, {}))["result"]["version"] == 2
    old, new = market.listed(buyer, "TR_TR_PART")
    assert [(each["version"], bool(each["superseded_at"])) for each in (old, new)] == [
        (1, True),
        (2, False),
    ]
    assert buyer.api.get(old["download"]).content == first[old["filename"]]
    assert [
        each["version"] for each in market.listed(buyer, "TR_TR_ONE") if not each["superseded_at"]
    ] == [1, 2]
    assert market.files(account("buyer2"), "TR_TR_PART") == {}
    with pytest.raises(DatabaseError, match="Cannot update"), transaction.atomic():
        Outgoing.objects.update(content=b"")


def test_an_earlier_day_corrects_the_bulletins_that_rest_on_it(staff, buyer):
    def change():
        return attributes(market.report(buyer, "TR_SUMMARY"), "issue")[0]["price_ch"]

    market.load(staff, market.tables({}))
    assert change() == "0"
    staff.send(market.bulletin("27.02.2026", [(market.ICODE, 60, 60000)]))
    assert change() == "1000"
    market.load(staff, market.tables({"price": 61500}, date="2026-02-28"))
    assert (change(), len(market.listed(buyer, "TR_TR_PART"))) == ("-500", 1)


@pytest.fixture
def traded(staff):
    market.load(staff, market.tables({"buy": {"clcode": "C", "clname": "=1+1 <b>#panic()"}}))


@pytest.mark.parametrize("kind", REPORTS)
def test_the_page_the_copies_and_the_stylesheet(traded, buyer, client, kind):
    report, title = Outgoing.objects.visible_to(buyer.actor).get(kind=kind), REPORTS[kind].title
    says = market.ICODE if kind == "TR_SUMMARY" else "=1+1 <b>#panic()"
    style = etree.XSLT(etree.fromstring(client.get("/trades/reportTemplate.xsl").content))
    printed = "".join(style(etree.fromstring(bytes(report.content))).getroot().itertext())
    pdf = pdf_text(buyer.browser.get(f"/inbox/{report.pk}/copy.pdf").content)
    for text in (buyer.page(f"/inbox/{report.pk}/"), printed, pdf):
        assert (title in text, says in text) == (True, True)
    cells = sheets.first_sheet(buyer.browser.get(f"/inbox/{report.pk}/copy.xlsx").content)[3]
    assert [cell.data_type for cell in cells if cell.value == says] == ["s"]


def test_the_list_and_the_archive_for_a_period(traded, staff, buyer, agent):
    market.load(
        staff, market.tables({}, date="2026-02-27", instruments=[market.instrument(scode="OIL")])
    )
    assert (
        len(
            buyer.browser.get("/trades/reports/", {"section": "OIL", "kind": "TR_BIDS"})
            .context["page"]
            .rows
        )
        == 1
    )
    archive = zipfile.ZipFile(
        BytesIO(buyer.browser.get("/trades/reports.zip", {"since": "01.03.2026"}).getvalue())
    )
    assert (len(archive.namelist()), "2026-03-02/reportTemplate.xsl" in archive.namelist()) == (
        6,
        True,
    )
    assert not any(SELLER.code in name for name in archive.namelist())
    theirs = Outgoing.objects.filter(principal=buyer.organisation).first()
    assert agent.browser.get(f"/inbox/{theirs.pk}/copy.pdf").status_code == 404
