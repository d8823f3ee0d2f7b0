"""Files that cannot be read as they are, and what `cabinet check` says of them."""

import json
import uuid
import zipfile
from io import BytesIO, StringIO

import pytest
from django.core.management import call_command

from portal.documents.models import Document
from tests.support import clearing, otc, own_table, sheets, signing
from tests.support.accounts import codes, text_of
from tests.support.rule_messages import has_message_of
from tests.support.web import file, fill

STATEMENT = clearing.statement([{"Сумма": 1}])


def bzipped(content):
    with zipfile.ZipFile(out := BytesIO(), "w", zipfile.ZIP_BZIP2) as archive:
        archive.writestr("a.xml", content)
    return out.getvalue()


def without(line):
    return STATEMENT.replace(f"{line}\r\n".encode("cp1251"), b"")


def futures_day(**fields):
    return {"kind": "futures.day", "fields": {"date": "2026-03-02"} | fields}


@pytest.mark.parametrize(
    ("content", "error"),
    [
        (bzipped(otc.xml(otc.report())), (None, "zip.method")),
        (without("КонецДокумента"), (None, "bank_file.unclosed")),
        (without("СекцияДокумент=Платежное поручение"), (None, "bank_file.unopened")),
        (clearing.mt(type="103"), (None, "swift.no_message")),
        (futures_day(date=["2026-03-02"]), ("date", "json.not_scalar")),
        (futures_day(trades="нет"), (None, "json.not_list")),
    ],
    ids=lambda value: value[1] if isinstance(value, tuple) else "",
)
def test_a_malformed_file_is_refused(staff, content, error):
    assert staff.refusal(content)[0] == error


def test_an_unknown_element_of_an_order_is_skipped_with_a_warning(house):
    sent = house.file("buyer", "З-07", clearing.tag("Remark", "Срочно"))
    assert codes(sent["warnings"]) == [(None, "xml.unknown_tag")]


def checked(path):
    """The errors that the command finds in each document of a file."""
    with pytest.raises(SystemExit, match="1"):
        call_command("check", "--json", path, stdout=(out := StringIO()))
    (found,) = json.loads(out.getvalue())["files"]
    return [codes(each["errors"]) for each in found["documents"]]


def test_the_command_finds_two_documents_under_one_number(tmp_path):
    reports = {f"{price}.xml": otc.report(ENumber="1", Price=price) for price in (61000, 62000)}
    content = sheets.archive({name: otc.xml(each) for name, each in reports.items()})
    (path := tmp_path / "reports.zip").write_bytes(content)
    assert checked(path) == [[], [("ENumber", "document.number_twice")]]


def test_the_command_opens_no_envelope(db, tmp_path):
    (path := tmp_path / "report.enc").write_bytes(signing.sealed(otc.xml(otc.report())))
    assert checked(path) == [[(None, "envelope.no_keys")]]


def test_the_command_names_a_file_that_is_absent(tmp_path):
    assert checked(tmp_path / "absent") == [[(None, "file.unopened")]]


def mapped(account, content, **constants):
    """Uploads a company's own table, saves its mapping, and gives the check page's address."""
    check = account.browser.post("/upload/", {"file": file(content, "a.xlsx")}).url
    typed = {f"constant-{name}": text for name, text in (own_table.CONSTANTS | constants).items()}
    fill(account, f"{check}mapping/", typed | {"save": ""})
    return check


def test_a_table_with_no_sound_row_gives_nothing_to_sign(seller):
    rows = own_table.rows("П-1")
    rows[4][rows[3].index("Цена с НДС")] = "дорого"
    check = mapped(seller, sheets.xlsx(rows))
    assert seller.browser.get(f"{check}to-sign/").status_code == 404
    page = seller.browser.post(check, {"key": uuid.uuid4(), "checked": ""}, follow=True)
    assert has_message_of("conversion.empty", text_of(page))
    assert not Document.objects.exists()


def test_a_date_that_a_mapping_supplies_is_pointed_out(seller):
    rows = own_table.rows("П-1")
    rows[3][rows[3].index("Дата отгрузки")] = "Примечание 1"
    content = sheets.xlsx(rows)
    mapped(seller, content, SupplyDate="20.03.2026")
    sent = seller.send(content, dry_run=1)
    assert ("SupplyDate", "mapping.constant_date") in codes(sent["warnings"])
