"""Sheets about registered positions."""

from tests.support import otc, sheets


def fields(account, position):
    return otc.position(account, position)["records"][-1]["fields"]


def changed(before, after):
    return {name: value for name, value in after.items() if before[name] != value}


def sheet(*rows):
    return sheets.xlsx(sheets.lines(rows))


def test_a_correction_keeps_what_has_no_column(seller):
    parent = otc.register(seller)
    position = otc.register(seller, DestinationState="KAZ", ParentOTCContractID=parent)
    before = fields(seller, position)
    row = otc.header() | {"OTCContractID": position, "ContractNumber": "П-2", "Price": "7"}
    assert seller.send(sheet(row))["errors"] == []
    assert changed(before, fields(seller, position)) == {"ContractNumber": "П-2", "Price": "7.00"}
