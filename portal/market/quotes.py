"""Keeps the price history in step with the days that are loaded."""

from collections import defaultdict
from datetime import date

from django.dispatch import Signal

from portal.books import bulk
from portal.documents.models import Document
from portal.market import figures
from portal.market.columns import BUY
from portal.market.figures import CARRIED_DAYS, Deal, EarlierQuote
from portal.market.models import DayVersion, Quote, TradingDay

# It is sent for each day whose quotes were computed anew, with its current `version` and the
# document that was the `cause`. Receivers run in the transaction that loads the day.
day_loaded = Signal()


def refresh_from(day: date, cause: Document) -> None:
    """Computes the quotes of this day and of the later ones that depend on it, and signals each.

    A day's price is carried into the next days, and then into one more day's change of price.
    """
    TradingDay.objects.get_or_create(date=day)
    affected = TradingDay.objects.filter(date__gte=day).order_by("date")[: CARRIED_DAYS + 2]
    versions = DayVersion.objects.current().filter(date__in=affected.values("date"))
    for version in versions.order_by("date"):
        _compute(version)
        day_loaded.send(DayVersion, version=version, cause=cause)


def _compute(version: DayVersion) -> None:
    deals: dict[int, list[Deal]] = defaultdict(list)
    for instrument, *deal in version.trades.values_list(
        "instrument", "price", "amount", "is_addressed"
    ):
        deals[instrument].append(Deal._make(deal))
    # For each instrument, these are the prices of its bids to sell and of its bids to buy.
    bids: dict[int, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    registered = version.bids.filter(is_registered=True)
    for instrument, direction, price in registered.values_list("instrument", "direction", "price"):
        to_sell, to_buy = bids[instrument]
        (to_buy if direction == BUY else to_sell).append(price)
    past, today = _past(version.date), Quote.objects.filter(date=version.date)
    today.filter(published=False).delete()
    today.filter(instrument__in=list(bids)).delete()
    carried = set(past) - set(today.values_list("instrument", flat=True))
    lines = {
        instrument: figures.quote(deals[instrument], *bids[instrument], past.get(instrument, ()))
        for instrument in carried | set(bids)
    }
    bulk.insert([
        Quote(instrument_id=instrument, date=version.date, published=False, **line)
        for instrument, line in lines.items()
        if any(line.values())
    ])  # fmt: skip


def _past(day: date) -> dict[int, list[EarlierQuote]]:
    """Returns each instrument's quotes on the last trading days before this one, newest first."""
    earlier = TradingDay.objects.filter(date__lt=day).order_by("-date")[:CARRIED_DAYS]
    days = [each.date for each in earlier]
    past: dict[int, list[EarlierQuote]] = defaultdict(
        lambda: [EarlierQuote(None, False)] * len(days)
    )
    known = Quote.objects.filter(date__in=days).values_list(
        "instrument", "date", "price_market", "price_awt"
    )
    for instrument, when, market, average in known:
        past[instrument][days.index(when)] = EarlierQuote(market, average is not None)
    return past
