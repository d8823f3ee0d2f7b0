"""The geometry of a small chart, which `parts/chart.html` draws as SVG."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from portal.formats.values.spelling import show_number

# Within the template's view box of 480 by 220.
LEFT, RIGHT, TOP, BOTTOM = 78, 452, 12, 194
MOST_LABELS = 6


@dataclass(frozen=True)
class Point:
    """One value's place in the chart, with its label and its text."""

    x: int
    y: int
    label: str
    text: str

    @property
    def height(self) -> int:
        return BOTTOM - self.y


@dataclass(frozen=True)
class Chart:
    """All the coordinates and texts that the template needs for one chart."""

    title: str
    bars: bool
    points: list[Point]
    # The line is broken where a value is absent.
    strokes: list[list[Point]]
    labels: list[tuple[int, str]]
    ticks: list[tuple[int, str]]
    bar_width: int


def chart(
    title: str, series: Sequence[tuple[str, Decimal | int | None]], *, bars: bool = False
) -> Chart:
    """Lays out labelled values as bars, which start at zero, or as a line that fills the height."""
    values = [Decimal(value) for _, value in series if value is not None]
    ticks = _ticks(Decimal(0) if bars else min(values), max(values))
    step = (RIGHT - LEFT) / len(series)

    def height(value: Decimal | int) -> int:
        return round(BOTTOM - (value - ticks[0]) / (ticks[-1] - ticks[0]) * (BOTTOM - TOP))

    places = [round(LEFT + step * (index + 0.5)) for index in range(len(series))]
    strokes: list[list[Point]] = [[]]
    for x, (label, value) in zip(places, series, strict=True):
        if value is None:
            strokes.append([])
        else:
            strokes[-1].append(Point(x, height(value), label, show_number(value)))
    labels = [(x, label) for x, (label, _) in zip(places, series, strict=True)]
    label_step = math.ceil(len(labels) / MOST_LABELS)
    return Chart(
        title,
        bars,
        points=[point for stroke in strokes for point in stroke],
        strokes=strokes,
        # They are picked from the end, so that the latest value always has its label.
        labels=labels[::-label_step],
        ticks=[(height(tick), show_number(tick)) for tick in ticks],
        bar_width=max(1, min(40, round(step * 0.7))),
    )


def _ticks(low: Decimal, high: Decimal) -> list[Decimal]:
    """Returns a few round numbers that enclose the range."""
    span = (high - low) or abs(high) / 10 or Decimal(1)
    steps = (
        Decimal(10) ** span.adjusted() * Decimal(each) for each in ("0.2", "0.5", "1", "2", "5")
    )
    step = next(each for each in steps if span / each <= 5)
    first = math.floor(low / step)
    return [step * index for index in range(first, max(math.ceil(high / step), first + 1) + 1)]
