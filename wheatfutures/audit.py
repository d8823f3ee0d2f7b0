"""The futures' part of the audit."""

from collections import Counter
from collections.abc import Iterator

from django.db.models import Sum

from wheatfutures.models import Contract, Default, Margin, Position, Sale, Trade


def check_positions() -> Iterator[str]:
    """Checks that all that was traded is still a position, or has become sales and defaults.

    It also checks that each day's variation margin sums to zero.
    """
    gaps = Counter[tuple[int, int]]()
    trades, sales = Trade.objects.current(), Sale.objects.all()
    for rows, section, sign in (
        (trades, "buyer", 1),
        (trades, "seller", -1),
        (sales, "buyer", -1),
        (sales, "seller", 1),
        (Position.objects.all(), "section", -1),
        (Default.objects.all(), "section", -1),
    ):
        for contract, section_id, count in rows.values_list("contract", section).annotate(
            n=Sum("quantity")
        ):
            gaps[contract, section_id] += sign * count
    cancelled = Contract.objects.filter(is_delivery_cancelled=True, state=Contract.State.PAIRED)
    excused = set(cancelled.values_list("id", flat=True))
    for (contract, section_id), gap in sorted(gaps.items()):
        if gap and contract not in excused:
            yield (
                f"Futures section {section_id} differs from its trades "
                f"in contract {contract} by {gap}."
            )
    for day, _ in Margin.objects.values_list("date").annotate(sum=Sum("amount")).exclude(sum=0):
        yield f"The variation margin of {day} does not sum to zero."


TABLE_LABELS = {
    "wheatfutures.Contract": "Фьючерсный контракт",
    "wheatfutures.Day": "Итоги дня по фьючерсам",
    "wheatfutures.Decision": "Решение по фьючерсу",
    "wheatfutures.Default": "Позиция, не вошедшая в поставку",
    "wheatfutures.Elevator": "Элеватор",
    "wheatfutures.Firm": "Расчетная фирма",
    "wheatfutures.HoursChange": "Изменение часов по фьючерсам",
    "wheatfutures.Margin": "Вариационная маржа",
    "wheatfutures.Notice": "Уведомление о поставке пшеницы",
    "wheatfutures.Position": "Фьючерсная позиция",
    "wheatfutures.Readiness": "Готовность к поставке",
    "wheatfutures.Sale": "Договор купли-продажи пшеницы",
    "wheatfutures.Section": "Раздел регистра позиций",
    "wheatfutures.Trade": "Сделка с фьючерсом",
}
COLUMN_LABELS = {
    "premium": "Надбавка к цене",
}
