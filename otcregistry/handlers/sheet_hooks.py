"""Turns the rows of clerks' sheets into requests."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from django.db.models import F

from otcregistry.documents import sheets
from otcregistry.documents.common import AMOUNT, PRICE, TRANSPORT_PRICE
from otcregistry.documents.extracts import EXTRACT_TITLE
from otcregistry.documents.requests import CORRECTION, REQUESTS
from otcregistry.handlers import edited_records, row_conflicts
from otcregistry.models import Record
from otcregistry.rules import sheet_rows
from otcregistry.rules.lifecycle import Operation
from otcregistry.rules.sheet_rows import NOT_NEW, UNMARKED
from portal.documents.sheet_hooks import KIND_IN_DOUBT, Row, SheetHooks
from portal.formats.declaring.content import Content
from portal.formats.problems import Refusal, quoted
from portal.formats.reading.tables import row_reader, titles
from portal.parties.actors import Actor

_NOT_A_DEAL = re.compile("коррект|исправ|растор[гж]|удал|отмен|возврат|сторн", re.IGNORECASE)
_YES = frozenset(("да", "+", "1", "x", "х", "v", "true", "истина", "✓", "✔"))
_REQUEST = sheets.REQUEST.name
_STATE_CHANGES = (Operation.REVOKE, Operation.DELETE, Operation.UNDO)


class PositionSheetHooks(SheetHooks):
    """Decides which of the six requests a row is, and helps to guess a foreign table's columns."""

    date_field = "EDate"
    mapped_code = Operation.REGISTER.value
    choices = tuple(code for code in REQUESTS if code != Operation.REGISTER)
    subject = "ContractNumber"
    identity = ("AppendixNumber", "ExtraDocument", "ProductType", "PriceDate", "SupplyDate")
    captions = ("ContractNumber", "ContractDate", "PurchaserName", "Product")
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
        "Amount": ("Вес", "Масса", "Тоннаж", "Вес нетто", "Масса нетто"),
        "TransportPrice": ("Тариф", "Ж/д тариф", "Транспортные расходы"),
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
        if titles.key(EXTRACT_TITLE) in keys:
            return Operation.CORRECT
        named = (
            code
            for code, format in REQUESTS.items()
            if any(each.startswith(titles.key(format.title)) for each in keys)
        )
        return next(named, "")

    def kind_of(self, content: Content, stated: str) -> str:
        if stated in _STATE_CHANGES and content.texts.get(_REQUEST) == "":
            raise Refusal(KIND_IN_DOUBT(why="Вид документа не указан.", words=sheets.CHOICES))
        stated = _kind_named_in(content) or stated
        if stated:
            content.put(_REQUEST, stated)
        _read_maybe_id_as_position(content, stated)
        code = stated or sheet_rows.operation_by_columns(content.texts, CORRECTION.keeps)
        if code is None:
            why = "В строке есть номер позиции, но нет сведений, которые можно изменить."
            raise Refusal(KIND_IN_DOUBT(why=why, words=sheets.CHOICES))
        if code in _STATE_CHANGES and (hidden := row_reader.HIDDEN_ROW()) in content.warnings:
            # Whoever filters a list down to some positions does not mean to end the others.
            content.warnings.remove(hidden)
            content.errors.append(hidden)
        if code in _STATE_CHANGES and content.texts.get(sheets.MARK.name, "да").lower() not in _YES:
            content.errors.append(UNMARKED())
        return code

    def edits(self, rows: Sequence[Row], actor: Actor) -> list[list[Row]]:
        row_conflicts.refuse_ambiguous(rows, actor)
        requests = edited_records.requests_in(rows, actor)
        row_conflicts.warn_of_overrides([each for of_a_row in requests for each in of_a_row])
        return requests

    def superseded(self, documents: Mapping[int, Collection[str]]) -> Collection[int]:
        records = Record.objects.filter(document__in=documents)
        earlier = list(records.filter(number__lt=F("position__last_number")))
        positions = {each.position_id for each in earlier}
        latest = Record.objects.latest_of_each().filter(position__in=positions)
        now = {each.position_id: each for each in latest}
        return [
            each.document_id
            for each in earlier
            if _is_overridden(each, now[each.position_id], documents[each.document_id])
        ]


def _is_overridden(record: Record, latest: Record, names: Collection[str]) -> bool:
    """Tells whether a later record has undone what this one did to the state or to these fields."""
    if record.operation in _STATE_CHANGES:
        return record.state != latest.state
    then, now = record.values, latest.values
    return any(then.get(name) != now.get(name) for name in names)


def _read_maybe_id_as_position(content: Content, stated: str) -> None:
    """Takes «Номер позиции» for the register's ID, where the table cannot be one of new deals."""
    texts, maybe = content.texts, sheets.MAYBE_ID.name
    if maybe not in texts or sheet_rows.ID in texts:
        return
    is_transport_list = TRANSPORT_PRICE.name in texts and texts.keys().isdisjoint(
        (PRICE.name, AMOUNT.name)
    )
    if stated != Operation.REGISTER and (stated or is_transport_list):
        content.texts = {
            sheet_rows.ID if name == maybe else name: text for name, text in texts.items()
        }


def _kind_named_in(content: Content) -> str:
    """Returns the code of the request that the row's «Вид документа» names, if it names one."""
    text, choice = content.texts.get(_REQUEST, ""), sheets.REQUEST.type
    try:
        return (choice.parse(choice.tidy(text)) or "") if text else ""
    except Refusal as refusal:
        # An accounting program's table has its own «Вид документа», such as «Реализация».
        if content.texts.get(sheet_rows.ID):
            raise Refusal(content.locate(replace(refusal.problem, field=_REQUEST))) from None
        if _NOT_A_DEAL.search(text):
            content.errors.append(NOT_NEW(found=quoted(text)))
        return ""
