"""Which request a sheet's row is."""

from collections.abc import Collection, Mapping

from otcregistry.rules.lifecycle import Operation

ID, RECORD = "OTCContractID", "RecordNumber"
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


def by_columns(texts: Mapping[str, str], correctable: Collection[str]) -> Operation | None:
    """None if the row names a position and nothing that could be changed in it."""
    if ID not in texts or (not texts[ID] and "ContractorINN" in texts):
        return Operation.REGISTER
    if "TransportPrice" in texts and not texts.keys() >= _OF_A_REPORT:
        return Operation.TRANSPORT
    return None if texts.keys().isdisjoint(correctable) else Operation.CORRECT
