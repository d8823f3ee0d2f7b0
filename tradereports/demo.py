"""Loads a fictional trading day for each day of a demo."""

from portal.sandbox import history, sample_data
from portal.workdays import clock
from tradereports import samples

CLOSING_HOUR = 17


def make_day(day: sample_data.DemoDay) -> None:
    clock.set_sandbox_time(max(clock.now(), clock.at(day.date, CLOSING_HOUR)))
    history.send_file(day.actors["staff"], samples.trading_day(day.date))
