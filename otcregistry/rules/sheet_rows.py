"""Decides which request a sheet's row is, and declares the signs that its meaning is in doubt."""

from collections.abc import Collection, Mapping

from otcregistry.rules.lifecycle import Operation
from portal.formats.problems import Rule

NAMES_POSITION = Rule(
    "otc.row.registered",
    "В столбце «{column}» стоит {found}: строка уже есть в реестре, и новой позицией она "
    "не станет. Ошибку в позиции исправляют корректировкой. Если сделка новая, очистите ячейку.",
    "п. 4.3",
)
OTHER_POSITION = Rule(
    "otc.row.other_position",
    "«{label}» в строке — {found}, а в реестре другое. Проверьте номер позиции. "
    "Этот документ поле не меняет.",
)
NOT_NEW = Rule(
    "otc.row.not_new",
    "В столбце «Вид документа» стоит {found}, поэтому новой позицией строка не станет. Чтобы "
    "изменить позицию, укажите ее номер. Если сделка новая, напишите «новый отчет».",
    "п. 4.3",
)
UNMARKED = Rule(
    "otc.row.unmarked", "Строка не отмечена, и ее позиция останется как есть. Удалите эту строку."
)
COPIED = Rule(
    "otc.row.copied",
    "Позиция {id} стоит в нескольких строках, и непонятно, какая из них верна. Оставьте одну. "
    "Новую сделку подайте отдельной таблицей, без номера позиции.",
    "п. 4.3",
)
MAYBE_REGISTERED = Rule(
    "otc.row.maybe_registered",
    "В реестре есть позиция {id} с тем же договором. Если строка о ней, назовите столбец "
    "«Номер товарной позиции». Если это номер строки, назовите его «№ п/п».",
)
OVERRIDES = Rule(
    "otc.row.overrides",
    "В строке {row} у той же позиции в этом поле другое значение. В реестре останется это.",
)

ID, RECORD = "OTCContractID", "RecordNumber"
# These fields belong to a request itself, and not to its position.
REQUEST_FIELDS = frozenset({"ENumber", "EDate", ID})
TRANSPORT = frozenset({"TransportPrice", "TransportPriceDate"})
# Clause 4.3 and Table 4 leave these out of a correction.
FIXED = frozenset({"ContractorName", "ContractorINN", "ContractorResidence", "ProductType"})
# Clerks put these beside a position's number in order to recognise the position.
CAPTIONS = FIXED | {
    "ContractNumber", "ContractDate", "AppendixNumber", "AppendixDate", "ExtraDocument",
    "ExtraDocumentDate", "PurchaserName", "PurchaserINN", "Product",
}  # fmt: skip
# A sheet that has these is a whole report, and not a list of transport prices.
_OF_A_REPORT = frozenset({"ContractNumber", "ManufacturerName", "Price", "Amount", "SupplyDate"})


def operation_by_columns(
    texts: Mapping[str, str], correctable: Collection[str]
) -> Operation | None:
    """Returns the request that a row's columns imply.

    It returns None if the row names a position and nothing that could be changed in it.
    """
    if ID not in texts or (not texts[ID] and "ContractorINN" in texts):
        return Operation.REGISTER
    if "TransportPrice" in texts and not texts.keys() >= _OF_A_REPORT:
        return Operation.TRANSPORT
    return None if texts.keys().isdisjoint(correctable) else Operation.CORRECT
