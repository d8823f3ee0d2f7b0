"""The extracts of a trading day, and the registers."""

import email
from io import BytesIO

import docx
import openpyxl

from portal.crypto import cms
from portal.documents.models import Outgoing
from portal.mail.models import Letter
from tests.support.auctions import (
    DAY,
    Auction,
    move_to,
    proposal,
    sessions,
    worked_example,
)


def extracts(account):
    found = account.api.get("/api/v1/reports/", {"date": DAY}).json()["results"]
    return {
        (each["kind"], each["filename"][-4:]): each
        for each in found
        if each["kind"] != "ExchangeNotice"
    }


def test_extracts_come_fifteen_minutes_after_the_last_session(
    customer, buyer, buyer2, buyer3, seller, settings
):
    customer.send(proposal(number="0"))
    customer.send(proposal())
    move_to("12T10:00")
    Auction(sessions()[0]).bid(buyer, 1, 15000)
    worked_example(customer, buyer, buyer2, buyer3)
    move_to("12T10:59:59")
    assert not extracts(buyer)
    move_to("12T11:00")
    own = extracts(buyer)
    assert (len(own), len(extracts(customer)), extracts(seller)) == (4, 4, {})
    files = {key: buyer.api.get(each["download"]).content for key, each in own.items()}
    for key, each in own.items():
        assert cms.Message(buyer.api.get(each["signature"]).content).verify(files[key]).signers
    failed, held = docx.Document(BytesIO(files["auction.bids", "docx"])).tables
    assert "меньше, чем нужно" in failed.cell(1, 11).text
    assert [cell.text for cell in held.rows[2].cells][5:9] == [
        "500",
        "400",
        "7\xa0550\xa0000,00",
        "Исполнена частично",
    ]
    rows = list(openpyxl.load_workbook(BytesIO(files["auction.contracts", "xlsx"])).active.values)
    line = next(row for row in rows if row[3] == "Покупка")
    assert line[4:] == (
        100,
        15100,
        1510000,
        1510,
        customer.organisation.name,
        customer.organisation.inn,
    )
    assert buyer2.organisation.name not in str(rows)
    letter = Letter.objects.get(recipient="buyer@sandbox.example")
    message = email.message_from_bytes(
        (settings.DATA_FOLDER / f"mail/{letter.pk:08}.eml").read_bytes()
    )
    assert len([each for each in message.walk() if each.get_filename()]) == 8
    move_to("13T00:00")
    assert len(Outgoing.objects.filter(kind="auction.bids", recipient=buyer.organisation)) == 2


def test_the_registers_hold_only_ones_own_lines(contracts, buyer, staff):
    def rows(account, name):
        content = b"".join(account.browser.get(f"/auctions/{name}/?export=1").streaming_content)
        return list(openpyxl.load_workbook(BytesIO(content)).active.values)[2:]

    assert [len(rows(each, name)) for each in (buyer, staff) for name in ("bids", "contracts")] == [
        2,
        1,
        7,
        6,
    ]
