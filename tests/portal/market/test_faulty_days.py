"""Trading days and bulletins that are refused, or loaded with a warning."""

from io import BytesIO

import openpyxl
import pytest

from portal.market.models import DayVersion, Quote
from tests.support import market, sheets
from tests.support.accounts import codes


def with_bid(**changes):
    """A day of one trade, and of one more bid that has these changes."""
    tables = market.tables({})
    tables["bids"].append(market.bid(3, "buyer", "B") | changes)
    return tables


@pytest.mark.parametrize(
    ("tables", "warning"),
    [
        (with_bid(addr="V"), ("cparty", "market.no_addressee")),
        (with_bid(status="D"), ("decline_reason", "market.no_reason")),
        (with_bid(clcode="K1"), ("clcode", "market.unnamed_client")),
        (
            market.tables({"time": "08:59:59", "sell": {"time": "08:00:00"}}),
            ("time", "market.time"),
        ),
        (
            {"instruments": [market.instrument()], "bids": [market.bid(1, "buyer", "B")]},
            (None, "market.no_trades"),
        ),
    ],
)
def test_a_doubtful_day_is_loaded_with_a_warning(staff, tables, warning):
    found = codes(market.load(staff, tables)["warnings"])
    assert [each for each in found if each[1].startswith("market.")] == [warning]


def test_a_day_that_is_loaded_again_is_called_a_correction(staff):
    market.load(staff, market.tables({}))
    again = market.load(staff, market.tables({"price": 60000}))
    assert (codes(again["warnings"])[0], DayVersion.objects.count()) == (
        (None, "market.corrects"),
        2,
    )


def workbook(tables):
    book = openpyxl.Workbook(write_only=True)
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for line in sheets.lines(rows):
            sheet.append(line)
    book.save(out := BytesIO())
    return out.getvalue()


def test_a_sheet_that_is_none_of_the_tables_is_skipped(staff):
    sent = staff.send(workbook(market.tables({}) | {"notes": [{"a": 1, "b": 2}]}))
    assert (sent["status"], codes(sent["warnings"])[0]) == ("executed", (None, "market.skipped"))


def test_a_table_without_its_header_is_refused(staff):
    tables = market.tables({}) | {"trades": [{"a": 1, "b": 2}]}
    assert staff.refusal(workbook(tables)) == [(None, "market.no_header")]
    assert not DayVersion.objects.exists()


def test_tables_without_rows_are_refused(staff):
    headers = {
        f"{name}.csv": sheets.text_table([list(rows[0])])
        for name, rows in market.tables({}).items()
    }
    assert staff.refusal(sheets.archive(headers)) == [(None, "market.empty")]


def test_errors_beyond_five_hundred_are_only_counted(staff):
    bids = [market.bid(number, "buyer", "B", price="x") for number in range(1, 504)]
    tables = {"instruments": [market.instrument()], "bids": bids}
    *shown, rest = staff.send(market.zipped(tables))["errors"]
    assert (len(shown), rest["code"], rest["message"][-4:]) == (500, "market.more", ": 3.")


@pytest.mark.parametrize(
    ("section", "code"),
    [("Самоцветы", "bulletin.section"), ("Нефтепродукты", "bulletin.incomplete")],
)
def test_a_bulletin_without_a_known_section_or_a_table_is_refused(staff, section, code):
    rows = [["Форма СЭТ-БТ"], ["Дата торгов: 27.02.2026"], [f"Секция Биржи: «{section}»"]]
    assert staff.refusal(sheets.xls(rows)) == [(None, code)]
    assert not Quote.objects.exists()
