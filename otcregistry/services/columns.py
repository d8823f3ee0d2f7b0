"""What a typed request says beside its own values, held against the position that it names."""

from datetime import date
from typing import Any

from otcregistry.documents import sheets
from otcregistry.documents.requests import REPORT
from otcregistry.rules import measures, prices, rows
from otcregistry.rules.lifecycle import Operation
from otcregistry.services.edits import differs
from portal.documents.kinds import Case
from portal.documents.sheet_hooks import KIND_IN_DOUBT
from portal.formats.declaring.content import Content
from portal.formats.declaring.fields import Values
from portal.formats.problems import Problem, Rule, quoted
from portal.formats.values.spelling import stems

NAMES_POSITION = Rule(
    "otc.row.registered",
    "В столбце «{column}» стоит {found}: строка уже есть в реестре, и новой позицией она "
    "не станет. Ошибку в позиции исправляют корректировкой. Если сделка новая, очистите ячейку.",
    "п. 4.3",
)
NOT_CORRECTABLE = Rule(
    "otc.row.fixed_field",
    "«{label}» в строке — {found}, а в реестре другое. Это поле корректировкой не меняют: "
    "проверьте номер позиции либо удалите позицию и подайте отчет заново.",
    "п. 4.3",
)
OTHER_POSITION = Rule(
    "otc.row.other_position",
    "«{label}» в строке — {found}, а в реестре другое. Проверьте номер позиции. "
    "Этот документ поле не меняет.",
)
NOTHING_CHANGES = Rule("otc.row.no_change", "Корректировка ничего не меняет в позиции.")
CLEARS = Rule(
    "otc.row.clears", "Ячейка пуста, и корректировка сотрет это поле в реестре.", "п. 4.3"
)
ANOTHER_DEAL = Rule(
    "otc.row.another_deal",
    "Корректировка меняет и номер договора, и его приобретателя или условия. Проверьте номер "
    "позиции. Если это другая сделка, подайте новый отчет.",
    "п. 4.3",
)
RENAMES = Rule(
    "otc.row.renames",
    "В реестре это поле другое, и корректировка заменит его на {found}. Если столбец нужен "
    "только для справки, проверьте номер позиции или удалите столбец.",
    "п. 4.3",
)
PRICE_LEAP = Rule(
    "otc.row.price_leap",
    "Цена товара изменится больше чем втрое. Если это стоимость транспортировки, так и назовите "
    "столбец.",
    "п. 4.3",
)
MANGLED = Rule(
    "otc.row.mangled",
    "Похоже, при сохранении таблица исказила это поле до {found}. Верните прежнее значение и "
    "сохраните файл как XLSX. Если правка намеренная, сделайте ее со страницы позиции.",
    "п. 4.3",
)
DATE_DROPPED = Rule(
    "otc.transport.date_dropped",
    "В таблице нет даты определения новой стоимости, и прежняя дата будет стерта.",
    "п. 3.4",
)

# Clerks shorten these when they only caption a row.
_SHORTENED = frozenset(("PurchaserName", "Product"))
_NAMING = {
    rows.ID: "Номер товарной позиции",
    rows.RECORD: sheets.RECORD.label,
    sheets.ASSIGNED.name: sheets.ASSIGNED.label,
    **sheets.ORIGINS,
}


def check(case: Case, in_force: Values | None) -> None:
    texts = case.content.texts
    if product := (in_force or case.values).get("ProductType"):
        case.errors += measures.check_units(product, texts)
    if not case.content.row:
        return
    if case.kind.code == Operation.REGISTER:
        if name := next(filter(texts.get, _NAMING), None):
            case.errors.append(
                NAMES_POSITION(name, column=_NAMING[name], found=quoted(texts[name]))
            )
    elif in_force:
        _check_other_columns(case, in_force)
        _check_changes(case, in_force)


def inspect(content: Content, today: date) -> tuple[list[Problem], list[Problem]]:
    """With no register to ask, the product is known only if the row gives it."""
    product = REPORT.peek(content, "ProductType") if content.typed else None
    return measures.check_units(product, content.texts) if product else [], []


def _check_other_columns(case: Case, in_force: Values) -> None:
    """A cell that the request does not carry is named, unless it agrees with the register."""
    texts, operation = case.content.texts, case.kind.code
    for name, value in _terms(in_force).items():
        field, text = REPORT.fields[name], texts.get(name)
        if not text or name in case.kind.format.fields or not differs(field, text, value):
            continue
        if isinstance(value, str) and stems(text) == stems(value):
            continue
        found = {"label": field.label, "found": quoted(text)}
        if operation == Operation.CORRECT and name in rows.FIXED:
            case.errors.append(NOT_CORRECTABLE(name, **found))
        elif operation not in (Operation.CORRECT, Operation.TRANSPORT):
            case.errors.append(OTHER_POSITION(name, **found))
        elif name in rows.CAPTIONS or texts.get(sheets.REQUEST.name):
            case.warnings.append(OTHER_POSITION(name, **found))
        else:
            why = f"«{field.label}» в строке отличается от реестра, но меняется другим документом."
            case.errors.append(KIND_IN_DOUBT(name, why=why, words=sheets.CHOICES))


def _check_changes(case: Case, in_force: Values) -> None:
    values, date_name = case.values, "TransportPriceDate"
    if case.kind.code == Operation.CORRECT and not case.errors:
        _check_correction(case, in_force)
    elif values.get("TransportPrice") is not None and date_name not in case.content.texts:
        if values["TransportPrice"] == in_force["TransportPrice"]:
            values[date_name] = in_force[date_name]
        elif in_force[date_name]:
            case.warnings.append(DATE_DROPPED(date_name))


def _check_correction(case: Case, in_force: Values) -> None:
    values, texts = case.values, case.content.texts
    changed = _changed(in_force, values)
    for name in changed:
        old, new = in_force[name], values[name]
        if isinstance(old, str) and isinstance(new, str) and rows.is_mangled(old, new):
            case.errors.append(MANGLED(name, found=quoted(new)))
    is_stated = texts.get(sheets.REQUEST.name) or case.content.revision
    has_only_captions = rows.CAPTIONS.issuperset(texts.keys() & _terms(in_force).keys())
    if not is_stated and has_only_captions and _SHORTENED.issuperset(changed):
        why = "Рядом с номером позиции только сведения, по которым ее узнают."
        case.errors.append(KIND_IN_DOUBT(why=why, words=sheets.CHOICES))
    elif not changed:
        case.warnings.append(NOTHING_CHANGES())
    elif "ContractNumber" in changed and (
        "PurchaserINN" in changed or {"Price", "Amount"} <= set(changed)
    ):
        case.warnings.append(ANOTHER_DEAL("ContractNumber"))
    elif not is_stated:
        named = (name for name in changed if name in (*_SHORTENED, "ContractNumber"))
        case.warnings += [RENAMES(name, found=quoted(values[name])) for name in named]
    low, high = sorted((in_force["Price"], values["Price"]))
    if high > 3 * low and all(each.code != prices.FAR.code for each in case.warnings):
        case.warnings.append(PRICE_LEAP("Price"))
    if not case.content.revision:
        case.warnings += [CLEARS(name) for name in changed if values[name] is None]


def _terms(values: Values) -> dict[str, Any]:
    """An earlier request of the same run leaves its own number and date among a position's."""
    return {name: value for name, value in values.items() if name not in rows.OF_A_REQUEST}


def _changed(before: Values, after: Values) -> list[str]:
    return [name for name, value in _terms(before).items() if after.get(name, value) != value]


def preview(position_id: int, before: Values, after: Values) -> dict[str, Any]:
    """A dry run's result: each field that would change, with its old and its new value."""
    changed = _changed(before, after)
    old, new = (REPORT.dump({name: each[name] for name in changed}) for each in (before, after))
    changes = [{"field": name, "before": old[name], "after": new[name]} for name in changed]
    return {"position_id": position_id, "changes": changes}
