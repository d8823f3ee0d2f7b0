"""One hostile text is put wherever a user can type, and must come out of everything as text."""

import csv
import re
from email import message_from_bytes, policy
from io import BytesIO, StringIO
from urllib.parse import unquote

import openpyxl
import pytest
from lxml import html

from portal.banking import payouts
from portal.banking.models import BankAccount
from portal.formats.interchange import bank_exchange
from portal.mail import outbox
from portal.mail.models import Letter
from portal.parties.models import Organisation, Person
from tests.support import auctions, clearing, otc, routes, sheets
from tests.support import stories as to
from tests.support.web import pdf_text

# A formula, markup, a template, typst code and SQL, within the 50 signs of the shortest field.
TEXT = "=1+1<i id=x>\"'{{7*7}}#panic();--"
LINES = "\r\nBcc: x@evil.example\r\nСумма=1"

pytestmark = pytest.mark.slow


def check_page(content):
    assert not html.fromstring(content).xpath("//i[@id='x']")


def check_workbook(content):
    book = openpyxl.load_workbook(BytesIO(content))
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    return " ".join(str(cell) for sheet in book for row in sheet.values for cell in row)


def check_csv(content):
    rows = csv.reader(StringIO(content.decode("utf-8-sig")), delimiter=";")
    assert not [cell for row in rows for cell in row if cell.startswith(("=", "+", "@"))]


def test_pages_and_every_file_that_they_link_to(house, seller, buyer, customer, staff):
    for each in Organisation.objects.filter(is_operator=False):
        Organisation.objects.filter(pk=each.pk).update(name=TEXT, address=TEXT)
    Person.objects.update(full_name=TEXT)
    free = ("ENumber", "ContractNumber", "PurchaserName", "Product", "Basis", "ShipmentPlace")
    reports = [otc.report(**dict.fromkeys(free, TEXT)), otc.report(Price=TEXT)]
    seller.send_many(sheets.text_table(sheets.lines(reports)), filename=f"../{TEXT}{LINES}.csv")
    to.admitted(house)
    house.pay("seller", "A", 1, purpose=TEXT)
    house.go("02 19:00")
    auction = auctions.Auction.opened(customer, basis=TEXT, contract_terms=TEXT)
    for each in (seller, buyer):
        auction.bid(each, 1, 15000)
    auction.close()

    shown = set()
    for account in (seller, staff):
        for path, response in routes.crawl(account.browser, "/", f"/search/?q={TEXT[:8]}"):
            content, type = response.getvalue(), response["Content-Type"]
            if name := response.get("Content-Disposition"):
                assert not re.search(r"[\r\n/<>]", unquote(name)), path
            if path.endswith("/original/"):
                continue
            if "html" in type:
                check_page(content)
                text = html.fromstring(content.decode()).text_content()
            elif "spreadsheet" in type:
                text = check_workbook(content)
            elif "pdf" in type:
                text = pdf_text(content)
            else:
                text = ""
                if "csv" in type:
                    check_csv(content)
            if "{{7*7}}#panic()" in text:
                shown.add(type.partition(";")[0].rpartition(".")[2])
    assert shown == {"text/html", "sheet", "application/pdf"}


def test_a_letters_headers(db):
    outbox.write(
        "a@b.example", TEXT + LINES, "mail/notice.txt", {"text": TEXT}, {f"../{TEXT}{LINES}": b"1"}
    )
    letter = message_from_bytes(bytes(Letter.objects.latest("id").message), policy=policy.default)
    (attachment,) = letter.iter_attachments()
    assert (letter["Bcc"], attachment["Bcc"]) == (None, None)
    assert TEXT in letter["Subject"]
    assert TEXT in letter.get_body().get_content()
    assert not re.search(r"[\r\n/<>]", attachment.get_filename())


def test_a_payment_file(house, staff):
    house.pay("buyer", "A", 1000)
    Organisation.objects.filter(code=house.code("buyer")).update(
        name=TEXT + LINES + "\rКонецДокумента"
    )
    house.file(
        "buyer",
        "П-02",
        clearing.tag("DebitOrder", Amount=700, Account=house.register("buyer", "A")),
    )
    house.go("02 15:30")
    file = payouts.export(
        BankAccount.objects.get(bank_account=clearing.CLEARING_ACCOUNT), staff.person
    )
    (order,) = bank_exchange.parse(bytes(file.content).decode("cp1251")).sections
    assert (order.first("Сумма")[0], TEXT in order.first("Получатель1")[0]) == ("700.00", True)
