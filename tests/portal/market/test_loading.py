from datetime import date, time
from io import BytesIO, StringIO

import openpyxl
import pytest
from django.core.management import call_command

from portal.documents.models import Outgoing
from portal.market.models import DayVersion, Instrument, Quote, Rate, Trade
from tests.support import market, otc, sheets
from tests.support.accounts import codes, text_of
from tests.support.web import file


def spoilt(table, row, **changes):
    tables = market.tables({}, {}, instruments=[market.instrument(), market.instrument("OTHER")])
    tables[table][row] |= changes
    return market.zipped(tables)


@pytest.mark.parametrize(
    ("table", "row", "changes", "code", "location"),
    [
        ("bids", 1, {"firm": "NOBODY"}, "market.unknown_firm", "bids.csv!D3"),
        ("bids", 0, {"icode": "NONE"}, "market.unknown_instrument", "bids.csv!G2"),
        ("bids", 0, {"icode": "OTHER"}, "market.two_instruments", "trades.csv!E2"),
        ("bids", 0, {"dir": "S"}, "market.wrong_side", "trades.csv!D2"),
        ("bids", 0, {"status": "D"}, "market.declined_bid", "trades.csv!D2"),
        ("bids", 0, {"price": 60999}, "market.price", "trades.csv!F2"),
        ("bids", 1, {"price": 61001}, "market.price", "trades.csv!F2"),
        ("bids", 0, {"price": "61000,5"}, "number.spelling", "bids.csv!L2"),
        ("bids", 0, {"time": "25:00"}, "time.spelling", "bids.csv!C2"),
        ("bids", 0, {"date": "2026-03-01"}, "market.other_day", "bids.csv!B2"),
        ("bids", 0, {"date": "2026-02-30"}, "date.impossible", "bids.csv!B2"),
        (
            "bids",
            0,
            {"addr": "V", "cparty": otc.party("buyer2").code},
            "market.addressee",
            "trades.csv!D2",
        ),
        ("bids", 0, {"rest_quant": 1}, "market.disagrees", "bids.csv!M2"),
        ("trades", 1, {"buy_bid": 77}, "market.unknown_bid", "trades.csv!D3"),
        ("trades", 1, {"buy_bid": 1}, "market.overfilled", "trades.csv!G3"),
        ("trades", 1, {"numb": 9001}, "market.repeated", "trades.csv!A3"),
        ("trades", 0, {"amnt": 59}, "market.lot", "trades.csv!G2"),
        ("trades", 0, {"nds": "1"}, "market.disagrees", "trades.csv!H2"),
        ("trades", 0, {"controller": "NOBODY"}, "market.unknown_firm", "trades.csv!H2"),
        ("instruments", 0, {"scode": "METAL"}, "code.unknown", "instruments.csv!B2"),
        ("instruments", 0, {"lot": 0}, "number.zero", "instruments.csv!G2"),
    ],
)
def test_one_fault_refuses_the_whole_day(staff, table, row, changes, code, location):
    errors = staff.send(spoilt(table, row, **changes))["errors"]
    assert [(each["code"], each["location"]) for each in errors] == [(code, location)]
    assert not Instrument.objects.exists()
    assert not Outgoing.objects.exists()


def test_a_table_that_cannot_be_read_refuses_the_day(staff):
    good = {
        f"{name}.csv": sheets.text_table(sheets.lines(rows))
        for name, rows in market.tables({}).items()
    }
    assert staff.refusal(sheets.archive(good | {"trades.csv": b"\0\1\2"})) == [
        (None, "file.binary")
    ]
    assert staff.refusal(sheets.archive(good | {"bids.csv": b"numb;date;firm"}))[0] == (
        "time",
        "market.no_column",
    )
    assert staff.send(sheets.archive(good | {"readme.txt": b"hello"}))["status"] == "executed"


def test_only_staff_load_days(seller):
    assert seller.refusal(market.zipped(market.tables({}))) == [(None, "access.no_power")]


def test_the_same_day_in_another_form_changes_nothing(staff):
    tables = market.tables({}, {"price": 62000})
    market.load(staff, tables)
    issued, book = Outgoing.objects.count(), openpyxl.Workbook()
    for name, rows in reversed(tables.items()):
        typed = [
            row
            | (
                {"date": date(2026, 3, 2), "time": time.fromisoformat(row["time"])}
                if "date" in row
                else {}
            )
            for row in rows
        ]
        sheet = book.create_sheet(name.upper())
        for line in (["Выгрузка"], [], *sheets.lines(typed[::-1])):
            sheet.append(line)
    book.save(out := BytesIO())
    for content in (out.getvalue(), market.zipped(tables, separator="\t", encoding="cp1251")):
        assert codes(staff.send(content)["warnings"]) == [(None, "market.unchanged")]
    assert (DayVersion.objects.count(), Outgoing.objects.count()) == (1, issued)


def test_instruments_alone_update_the_catalogue(staff):
    market.load(staff, {"instruments": [market.instrument()]})
    staff.send(sheets.text_table(sheets.lines([market.instrument(iname="Новое имя")])))
    assert (Instrument.objects.get().name, DayVersion.objects.count()) == ("Новое имя", 0)
    market.load(
        staff, {name: rows for name, rows in market.tables({}).items() if name != "instruments"}
    )


def test_a_dry_run_and_the_page(staff):
    content = market.zipped(market.tables({}))
    assert staff.send(content, dry_run=1)["errors"] == []
    check = staff.browser.post("/upload/", {"file": file(content)}, follow=True)
    assert ("Ошибок нет" in text_of(check), DayVersion.objects.count()) == (True, 0)
    assert "Документ исполнен" in text_of(
        staff.browser.post(check.request["PATH_INFO"], follow=True)
    )
    assert "02.03.2026" in staff.page("/staff/market/days/")


def test_the_command(staff, tmp_path):
    (tmp_path / "good.zip").write_bytes(market.zipped(market.tables({})))
    (tmp_path / "bad.zip").write_bytes(spoilt("bids", 0, firm="NOBODY"))
    with pytest.raises(SystemExit):
        call_command(
            "load", tmp_path / "good.zip", tmp_path / "bad.zip", stdout=(out := StringIO())
        )
    assert (Trade.objects.count(), "bids.csv!D2: firm" in out.getvalue()) == (1, True)


@pytest.mark.parametrize(
    ("day", "rate"),
    [("2018-12-31", 18), ("2019-01-01", 20), ("2025-12-31", 20), ("2026-01-01", 22)],
)
def test_vat_is_the_rate_of_the_day(staff, day, rate):
    market.load(staff, market.tables({}, date=day))
    assert Trade.objects.get().vat_rate == rate


def test_fees_and_terms_come_from_the_file_or_from_dated_rates(staff):
    rate = {"name": "fee", "section": "COMM", "valid_from": "02.03.2026", "value": "0,1%"}
    staff.browser.post("/staff/market/rates/", rate)
    market.load(staff, market.tables({}, date="2026-02-27"))
    market.load(staff, market.tables({}, {"fee": "5", "settl_date": "2026-03-20"}))
    found = [(str(each.fee), each.settlement_date.day) for each in Trade.objects.order_by("id")]
    assert found == [("2196.00", 2), ("3660.00", 3), ("5.00", 20)]
    Rate.objects.filter(name="fee").delete()
    assert staff.refusal(market.zipped(market.tables({}))) == [("fee", "market.no_rate")]


@pytest.mark.parametrize(("old", "unit"), [(True, "Метрическая тонна"), (False, "Килограмм")])
def test_a_published_bulletin_fills_the_catalogue_and_the_history(staff, client, old, unit):
    for _ in range(2):
        assert (
            staff.send(market.bulletin("27.02.2026", [(market.ICODE, 120, 60000)], old=old))[
                "errors"
            ]
            == []
        )
    quote = Quote.objects.get()
    assert (quote.instrument.unit, quote.instrument.lot, quote.price_ch, quote.price_awt) == (
        unit,
        60,
        -5,
        60000,
    )
    assert "7 200 000" in text_of(client.get("/market/"))
    assert not Outgoing.objects.exists()


def test_a_bulletin_whose_total_is_wrong(staff):
    assert staff.refusal(market.bulletin("27.02.2026", [(market.ICODE, 120, 1)], total=180)) == [
        ("amnt", "bulletin.total")
    ]


def test_the_public_pages(staff, client):
    staff.send(market.bulletin("26.02.2026", [("OLD", 1, 1), (market.ICODE, 60, 60000)]))
    market.load(staff, market.tables({}))
    page = text_of(client.get("/market/", {"q": "ПРИМЕР a592"}))
    assert ("61 000" in page, "OLD" in page, "Учебн" in page) == (True, False, False)
    assert client.get("/market/", {"day": "26.2.26"}).url == "/market/2026-02-26/"
    assert client.get(f"/market/instruments/{market.ICODE}/").text.count("<circle") == 2
    statuses = {
        each.kind: client.get(f"/inbox/{each.pk}/file/").status_code
        for each in Outgoing.objects.all()
    }
    assert statuses == {"TR_SUMMARY": 200} | dict.fromkeys(
        ("TR_BIDS", "TR_FIX_BIDS", "TR_TR_ONE", "TR_TR_PART"), 404
    )


def test_correcting_an_old_day_leaves_newer_facts_alone(staff, buyer):
    def day(date, name, lot, **deal):
        client = {"clcode": "K1", "clname": name}
        instruments = [market.instrument(iname=name, lot=lot)]
        return market.tables(
            {"buy": {"quant": 2, **client}, "sell": {"quant": 2}, **deal},
            date=date,
            instruments=instruments,
        )

    market.load(staff, old := day("2026-02-25", "Старое", 60))
    market.load(staff, day("2026-02-26", "Новое", 30))
    del old["instruments"]
    assert codes(market.load(staff, old)["warnings"]) == [(None, "market.unchanged")]
    market.load(staff, day("2026-02-25", "Старое", 60, fee=1))
    assert (
        Instrument.objects.get().name,
        len(market.listed(buyer, "TR_SUMMARY", "2026-02-26")),
    ) == ("Новое", 1)
    market.load(staff, market.tables({"buy": {"clcode": "K1"}}))
    assert market.report(buyer, "TR_BIDS").find(".//client").get("clname") == "Новое"


def test_a_correction_cannot_lose_its_trades_by_accident(staff):
    tables = market.tables({})
    market.load(staff, tables)
    bids, (header, _) = (
        sheets.text_table(sheets.lines(tables["bids"])),
        sheets.lines(tables["trades"]),
    )
    for content in (bids, sheets.archive({"bids.csv": bids, "trades.csv": b""})):
        assert staff.refusal(content) == [(None, "market.trades_lost")]
    on_purpose = sheets.archive({"bids.csv": bids, "trades.csv": sheets.text_table([header])})
    assert staff.send(on_purpose)["result"]["trades"] == 0


@pytest.mark.parametrize(
    ("first", "second", "error"),
    [
        ({"clname": "А"}, {}, ("clcode", "market.client_code")),
        (
            {"clcode": "K", "clname": "А"},
            {"clcode": "K", "clname": "Б"},
            ("clname", "market.disagrees"),
        ),
        ({"id": 7}, {"id": 7}, ("id", "market.repeated")),
    ],
)
def test_bids_that_contradict_each_other(staff, first, second, error):
    assert staff.refusal(market.zipped(market.tables({"buy": first}, {"buy": second}))) == [error]
