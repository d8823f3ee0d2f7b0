"""From the rows of clerks' sheets to requests."""

from collections.abc import Sequence
from dataclasses import replace

from otcregistry.documents import sheets
from otcregistry.documents.requests import CORRECTION, REQUESTS
from otcregistry.rules import rows
from otcregistry.rules.lifecycle import Operation
from otcregistry.services import edits
from portal.documents.sheet_hooks import KIND_IN_DOUBT, Row, SheetHooks
from portal.formats import table, titles
from portal.formats.content import Content
from portal.formats.problems import Refusal
from portal.parties.actors import Actor

_REQUEST = sheets.REQUEST.name
_ENDINGS = (Operation.REVOKE, Operation.DELETE, Operation.UNDO)


class RegisterSheets(SheetHooks):
    date_field = "EDate"
    mapped_code = Operation.REGISTER.value
    choices = tuple(code for code in REQUESTS if code != Operation.REGISTER)
    identity = (
        "ContractorINN", "ContractNumber", "ContractDate", "AppendixNumber", "ExtraDocument",
        "ProductType", "PriceDate", "SupplyDate",
    )  # fmt: skip
    synonyms = {
        "ContractNumber": ("Договор", "Номер контракта", "Договор контрагента"),
        "ContractDate": ("Дата контракта", "Договор от"),
        "ExtraDocument": ("Спецификация", "Номер спецификации", "Номер накладной", "Номер УПД"),
        "ExtraDocumentDate": ("Дата спецификации", "Дата накладной", "Дата УПД"),
        "ContractorName": ("Организация", "Поставщик"),
        "ContractorINN": ("ИНН организации", "ИНН поставщика"),
        "ManufacturerName": ("Изготовитель", "Завод-изготовитель"),
        "PurchaserName": ("Контрагент", "Клиент", "Наименование контрагента"),
        "PurchaserINN": ("ИНН", "ИНН контрагента", "ИНН клиента"),
        "ProductType": ("Вид товара", "Номенклатурная группа", "Вид номенклатуры", "Группа товара"),
        "Product": ("Номенклатура", "Продукция", "Наименование продукции", "Материал"),
        "ProductionPlace": ("Завод",),
        "ShipmentPlace": ("Склад", "Станция отправления", "Пункт отгрузки", "Склад отгрузки"),
        "Basis": ("Станция назначения", "Пункт назначения", "Адрес доставки"),
        "PriceDate": ("Дата", "Дата сделки"),
        "Amount": ("Объем", "Вес", "Масса", "Тоннаж", "Вес нетто", "Масса нетто"),
        "TransportPrice": ("Тариф", "Ж/д тариф", "Стоимость доставки", "Транспортные расходы"),
        "TransportType": ("Транспорт", "Вид транспорта", "Способ доставки", "Вид отгрузки"),
        "SupplyDate": ("Дата отгрузки", "Срок отгрузки", "Дата доставки"),
        "DestinationState": ("Страна",),
    }
    stand_ins = {
        "ProductType": ("Product",),
        "GasolineOctaneNumber": ("Product",),
        "PriceDate": ("ExtraDocumentDate", "AppendixDate"),
    }

    def stated_in(self, heading: Sequence[str]) -> str:
        keys = list(map(titles.key, heading))
        named = (
            code
            for code, format in REQUESTS.items()
            if any(each.startswith(titles.key(format.title)) for each in keys)
        )
        return next(named, "")

    def kind_of(self, content: Content, stated: str) -> str:
        if stated := _named_in(content) or stated:
            content.put(_REQUEST, stated)
        code = stated or rows.by_columns(content.texts, CORRECTION.keeps)
        if code is None:
            why = "В строке есть номер позиции, но нет сведений, которые можно изменить."
            raise Refusal(KIND_IN_DOUBT(why=why, words=sheets.CHOICES))
        if code in _ENDINGS and (hidden := table.HIDDEN_ROW()) in content.warnings:
            # Whoever filters a list down to some positions does not mean to end the others.
            content.warnings.remove(hidden)
            content.errors.append(hidden)
        return code

    def edits(self, rows: Sequence[Row], actor: Actor) -> list[list[Row]]:
        return edits.requests_in(rows, actor)


def _named_in(content: Content) -> str:
    text, choice = content.texts.get(_REQUEST), sheets.REQUEST.type
    try:
        return choice.parse(choice.tidy(text)) if text else ""
    except Refusal as refusal:
        # An accounting program's table has its own «Вид документа», such as «Реализация».
        if not content.texts.get(rows.ID):
            return ""
        raise Refusal(content.locate(replace(refusal.problem, field=_REQUEST))) from None
