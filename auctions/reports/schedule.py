"""Builds the schedule of a trading day (Appendix 2)."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from auctions.documents.proposals import DIRECTIONS
from auctions.models import Schedule, Session
from auctions.rules.terms import Terms
from portal.formats.values.formatting import moment
from portal.formats.values.spelling import show_date, show_number
from portal.formats.values.time_zone import MOSCOW
from portal.formats.writing.office import Cell, Grid, Line, Paper

# Each column's title and width.
COLUMNS = {
    "№ Мини-сессии": 9,
    "Направленность аукциона": 16,
    "Начало Мини-сессии": 9,
    "Окончание Мини-сессии": 11,
    "Наименование товара": 22,
    "Заказчик аукциона": 26,
    "Валюта цены": 12,
    "Цена включает НДС": 10,
    "Единица измерения товара": 13,
    "Признак автоматического улучшения стартовой цены": 24,
    "Базис и условия поставки": 30,
    "Объем лота": 9,
    "Количество лотов": 11,
    "Стартовая цена Биржевого товара": 20,
    "Стартовая цена на начало аукциона": 14,
    "Минимальный шаг цены": 14,
    "Мин. количество участников": 12,
    "Условия договора поставки": 30,
}
INHERITED = "по итогам предыдущего аукциона серии"
DECIDED = "установлена биржей"


def rows(sessions: Iterable[Session]) -> list[dict[str, Any]]:
    """Returns the rows that a version of the schedule stores, in the order of their starts."""
    in_order = sorted(sessions, key=lambda session: (session.starts_at, session.pk))
    return [_row(session) for session in in_order]


def _row(session: Session) -> dict[str, Any]:
    row = {
        "number": session.pk,
        "starts": f"{session.starts_at.astimezone(MOSCOW):%H:%M}",
        "ends": f"{session.ends_at.astimezone(MOSCOW):%H:%M}",
        "customer": session.customer.organisation.name,
        "inherits_price": session.day > session.proposal.day,
        "terms": session.stored_terms | ({} if session.is_price_final else {"start_price": None}),
    }
    if rule := session.proposal.terms.price_rule:
        row["price_rule"] = rule
    if _is_price_decided(session):
        row["is_price_decided"] = True
    return row


def _is_price_decided(session: Session) -> bool:
    decision = session.proposal.price_decision_on(session.day)
    return decision is not None and decision.applies_from == session.day


def improvement(terms: Terms) -> str:
    """Describes the automatic improvement of the start price in words."""
    if not terms.improvement_step:
        return "нет"
    period = f"с минуты {terms.improvement_start} до минуты {terms.improvement_end}"
    return f"да: {show_number(terms.improvement_step)} ₽ в минуту {period}"


def cells(row: dict[str, Any]) -> list[Cell]:
    """Returns the cells of a stored row, in the order of `COLUMNS`."""
    price = row["terms"]["start_price"] and Decimal(row["terms"]["start_price"])
    terms = Terms.of(row["terms"] | {"start_price": price or 0})
    source = DECIDED if row.get("is_price_decided") else INHERITED
    return [
        row["number"],
        DIRECTIONS.show(terms.direction),
        row["starts"],
        row["ends"],
        terms.commodity,
        row["customer"],
        "Российские рубли",
        "да" if terms.vat_included else "нет",
        "метрическая тонна",
        improvement(terms),
        terms.basis,
        terms.quantity(1),
        terms.lots,
        source if row["inherits_price"] else row.get("price_rule", price),
        price,
        terms.price_step,
        terms.min_participants,
        terms.contract_terms,
    ]


def paper(version: Schedule) -> Paper:
    parts: list[Line | Grid] = [
        Line(f"Дата Торговой сессии: {show_date(version.day)}"),
        Line(
            f"Версия {version.version}, опубликована {moment(version.published_at)}. "
            f"{version.reason}"
        ),
        Grid(list(COLUMNS), [cells(row) for row in version.rows]),
    ]
    return Paper("Сводная ведомость аукционов", parts, list(COLUMNS.values()), is_landscape=True)
