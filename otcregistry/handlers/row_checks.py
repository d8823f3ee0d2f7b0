"""Checks a typed request, most often a sheet's row, against the position that it names.

A row has more cells than its request has fields, and they show when a clerk meant something else.
"""

from datetime import date

from otcregistry.documents import sheets
from otcregistry.documents.common import (
    AMOUNT,
    CONTRACT_NUMBER,
    PRICE,
    PRODUCT,
    PRODUCT_TYPE,
    PURCHASER_INN,
    PURCHASER_NAME,
    TRANSPORT_PRICE,
    TRANSPORT_PRICE_DATE,
)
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
_SHORTENED = frozenset((PURCHASER_NAME.name, PRODUCT.name))
# A row that has any of these columns filled is about a position that is already registered.
_REGISTER_COLUMNS = {
    sheet_rows.ID: "Номер товарной позиции",
    sheet_rows.RECORD: sheets.RECORD.label,
    sheets.ASSIGNED.name: sheets.ASSIGNED.label,
    **sheets.ORIGINS,
}


def check(case: Case, in_force: Values | None) -> None:
    """Checks the units of any typed request and, for a sheet's row, its other cells."""
    texts = case.content.texts
    if product := PRODUCT_TYPE.get(in_force or case.values):
        case.errors += measures.check_units(product, texts)
    if not case.content.row:
        return
    if case.kind.code == Operation.REGISTER:
        if name := next(filter(texts.get, _REGISTER_COLUMNS), None):
            case.errors.append(
                NAMES_POSITION(name, column=_REGISTER_COLUMNS[name], found=quoted(texts[name]))
            )
    elif in_force:
        _check_other_columns(case, in_force)
        if case.kind.code == Operation.CORRECT and not case.errors:
            _check_correction(case, in_force)
        else:
            _keep_transport_date(case, in_force)


def inspect(content: Content, today: date) -> tuple[list[Problem], list[Problem]]:
    """Checks the units without the register, which is possible if the row gives the product."""
    product = REPORT.peek(content, PRODUCT_TYPE.name) if content.typed else None
    errors = measures.check_units(product, content.texts) if product else []
    return errors, []


def _check_other_columns(case: Case, in_force: Values) -> None:
    """Reports each cell that the request does not carry and that disagrees with the register."""
    texts, operation = case.content.texts, case.kind.code
    for name, value in position_values(in_force).items():
        field, text = REPORT.fields[name], texts.get(name)
        if not text or name in case.kind.format.fields or not differs(field, text, value):
            continue
        if isinstance(value, str) and stems(text) == stems(value):
            continue
        cell = {"label": field.label, "found": quoted(text)}
        if operation == Operation.CORRECT and name in sheet_rows.FIXED:
            case.errors.append(NOT_CORRECTABLE(name, **cell))
        elif operation not in (Operation.CORRECT, Operation.TRANSPORT):
            case.errors.append(OTHER_POSITION(name, **cell))
        elif name in sheet_rows.CAPTIONS or texts.get(sheets.REQUEST.name):
            case.warnings.append(OTHER_POSITION(name, **cell))
        else:
            why = f"«{field.label}» в строке отличается от реестра, но меняется другим документом."
            case.errors.append(KIND_IN_DOUBT(name, why=why, words=sheets.CHOICES))


def _keep_transport_date(case: Case, in_force: Values) -> None:
    """Handles a row that gives a transport price but has no column for its date.

    The date in force is kept if the price is the same. Otherwise the clerk is warned that it goes.
    """
    price = TRANSPORT_PRICE.get(case.values)
    if price is None or TRANSPORT_PRICE_DATE.name in case.content.texts:
        return
    old_date = TRANSPORT_PRICE_DATE.get(in_force)
    if price == TRANSPORT_PRICE.get(in_force):
        case.values[TRANSPORT_PRICE_DATE.name] = old_date
    elif old_date:
        case.warnings.append(DATE_DROPPED(TRANSPORT_PRICE_DATE.name))


def _check_correction(case: Case, in_force: Values) -> None:
    """Reports the changes that a clerk is unlikely to have meant."""
    values, texts = case.values, case.content.texts
    changed = changed_fields(in_force, values)
    for name in changed:
        old, new = in_force[name], values[name]
        if isinstance(old, str) and isinstance(new, str) and corrections.is_mangled(old, new):
            case.errors.append(MANGLED(name, found=quoted(new)))
    is_kind_stated = texts.get(sheets.REQUEST.name) or case.content.revision
    has_only_captions = sheet_rows.CAPTIONS.issuperset(
        texts.keys() & position_values(in_force).keys()
    )
    if not is_kind_stated and has_only_captions and _SHORTENED.issuperset(changed):
        why = "Рядом с номером позиции только сведения, по которым ее узнают."
        case.errors.append(KIND_IN_DOUBT(why=why, words=sheets.CHOICES))
    elif not changed:
        case.warnings.append(NOTHING_CHANGES())
    elif CONTRACT_NUMBER.name in changed and (
        PURCHASER_INN.name in changed or (PRICE.name in changed and AMOUNT.name in changed)
    ):
        case.warnings.append(ANOTHER_DEAL(CONTRACT_NUMBER.name))
    elif not is_kind_stated:
        named = (name for name in changed if name in (*_SHORTENED, CONTRACT_NUMBER.name))
        case.warnings += [RENAMES(name, found=quoted(values[name])) for name in named]
    is_leap = corrections.is_price_leap(PRICE.of(in_force), PRICE.of(values))
    if is_leap and all(each.code != prices.FAR.code for each in case.warnings):
        case.warnings.append(PRICE_LEAP(PRICE.name))
    if not case.content.revision:
        case.warnings += [CLEARS(name) for name in changed if values[name] is None]
