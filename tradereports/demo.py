"""Trading in a sandbox: who receives reports, and a demo's fictional trading days."""

from portal.sandbox import history, roles
from portal.workdays import clock
from tradereports import powers, samples
from tradereports.samples import Row  # noqa: F401 (released here)

CLOSING_HOUR = 17


def _make_day(day: roles.Day) -> None:
    clock.set_sandbox_time(max(clock.now(), clock.at(day.date, CLOSING_HOUR)))
    history.send_file(day.actors["staff"], samples.trading_day(day.date))


roles.grant(powers.RECEIVE, roles.TRADERS)
roles.historians.append(_make_day)
