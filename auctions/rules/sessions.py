"""TODO: say what this module is for."""

from datetime import timedelta

from portal.formats.problems import Rule

# 6.4: so much warning is given of a new time.
START_NOTICE = timedelta(minutes=15)

STARTED = Rule("auction.started", "Мини-сессия уже началась или закончилась.")
BAD_START = Rule(
    "auction.bad_start",
    "Нужно время того же торгового дня: не раньше чем через 15 минут и не позже 23:00.",
    "п. 6.4",
)


NOTHING_LEFT = Rule("auction.nothing_left", "Эти мини-сессии уже закончились.")
NOTHING_SUSPENDED = Rule("auction.nothing_suspended", "Нет мини-сессий, которые можно возобновить.")
