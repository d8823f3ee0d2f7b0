"""Which request a sheet's row is, and whether its cells mean what they say."""

import re
from collections.abc import Collection, Mapping
from decimal import Decimal

from otcregistry.rules.lifecycle import Operation

ID, RECORD = "OTCContractID", "RecordNumber"
# The fields of a request itself, and not of its position.
OF_A_REQUEST = frozenset({"ENumber", "EDate", ID})
TRANSPORT = frozenset({"TransportPrice", "TransportPriceDate"})
# Clause 4.3 and Table 4 leave these out of a correction.
FIXED = frozenset({"ContractorName", "ContractorINN", "ContractorResidence", "ProductType"})
# What clerks put beside a position's number in order to know the position.
CAPTIONS = FIXED | {
    "ContractNumber", "ContractDate", "AppendixNumber", "AppendixDate", "ExtraDocument",
    "ExtraDocumentDate", "PurchaserName", "PurchaserINN", "Product",
}  # fmt: skip
# A sheet that has these is a whole report, and not a list of transport prices.
_OF_A_REPORT = frozenset({"ContractNumber", "ManufacturerName", "Price", "Amount", "SupplyDate"})
_NUMBER = re.compile(r"[0-9]+(?:[.,][0-9]+)?")
_DAY_AND_MONTH = re.compile(r"[0-9]{1,2}[-./][0-9]{1,2}")
_DATE = re.compile(r"[0-9]{2}\.[0-9]{2}\.[0-9]{4}|[0-9]{1,2}[-.][а-я]{3}|[а-я]{3}[-.][0-9]{2}")


def by_columns(texts: Mapping[str, str], correctable: Collection[str]) -> Operation | None:
    """None if the row names a position and nothing that could be changed in it."""
    if ID not in texts or (not texts[ID] and "ContractorINN" in texts):
        return Operation.REGISTER
    if "TransportPrice" in texts and not texts.keys() >= _OF_A_REPORT:
        return Operation.TRANSPORT
    return None if texts.keys().isdisjoint(correctable) else Operation.CORRECT


def is_mangled(old: str, new: str) -> bool:
    """Whether the new text is what saving a sheet as CSV and opening it makes of the old."""
    if _NUMBER.fullmatch(old) and _NUMBER.fullmatch(new):
        before, after = (Decimal(each.replace(",", ".")) for each in (old, new))
        return before == after and len(new) <= len(old)
    if _DAY_AND_MONTH.fullmatch(old):
        return bool(_DATE.fullmatch(new))
    return len(old) == len(new) and all(
        was == now or (now == "?" and not was.isascii()) for was, now in zip(old, new, strict=True)
    )
