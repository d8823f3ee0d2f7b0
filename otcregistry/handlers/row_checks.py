"""What a typed request says beside its own values, held against the position that it names."""

from datetime import date

from otcregistry.documents import sheets
from otcregistry.documents.requests import REPORT
from otcregistry.handlers.changes import changed_fields, position_values
from otcregistry.handlers.edited_records import differs
from otcregistry.rules import corrections, measures, prices, sheet_rows
from otcregistry.rules.corrections import (
    ANOTHER_DEAL,
    CLEARS,
    MANGLED,
    NOT_CORRECTABLE,
    NOTHING_CHANGES,
    PRICE_LEAP,
    RENAMES,
)
from otcregistry.rules.lifecycle import Operation
from otcregistry.rules.sheet_rows import NAMES_POSITION, OTHER_POSITION
from otcregistry.rules.transport import DATE_DROPPED
from portal.documents.kinds import Case
from portal.documents.sheet_hooks import KIND_IN_DOUBT
from portal.formats.declaring.content import Content
from portal.formats.declaring.fields import Values
from portal.formats.problems import Problem, quoted
from portal.formats.values.spelling import stems

# Clerks shorten these when they only caption a row.
_SHORTENED = frozenset(("PurchaserName", "Product"))
_NAMING = {
    sheet_rows.ID: "Номер товарной позиции",
    sheet_rows.RECORD: sheets.RECORD.label,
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
    for name, value in position_values(in_force).items():
        field, text = REPORT.fields[name], texts.get(name)
        if not text or name in case.kind.format.fields or not differs(field, text, value):
            continue
        if isinstance(value, str) and stems(text) == stems(value):
            continue
        found = {"label": field.label, "found": quoted(text)}
        if operation == Operation.CORRECT and name in sheet_rows.FIXED:
            case.errors.append(NOT_CORRECTABLE(name, **found))
        elif operation not in (Operation.CORRECT, Operation.TRANSPORT):
            case.errors.append(OTHER_POSITION(name, **found))
        elif name in sheet_rows.CAPTIONS or texts.get(sheets.REQUEST.name):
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
    changed = changed_fields(in_force, values)
    for name in changed:
        old, new = in_force[name], values[name]
        if isinstance(old, str) and isinstance(new, str) and corrections.is_mangled(old, new):
            case.errors.append(MANGLED(name, found=quoted(new)))
    is_stated = texts.get(sheets.REQUEST.name) or case.content.revision
    has_only_captions = sheet_rows.CAPTIONS.issuperset(
        texts.keys() & position_values(in_force).keys()
    )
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
