"""The rules for moving, suspending and resuming mini-sessions (section 6)."""

from datetime import timedelta

from portal.formats.problems import Rule

# Participants are told of a new starting time at least this long before it (6.4).
START_NOTICE = timedelta(minutes=15)

STARTED = Rule("auction.started", "Мини-сессия уже началась или закончилась.")
BAD_START = Rule(
    "auction.bad_start",
    "Нужно время того же торгового дня: не раньше чем через 15 минут и не позже 23:00.",
    "п. 6.4",
)
NOTHING_LEFT = Rule("auction.nothing_left", "Эти мини-сессии уже закончились.")
NOTHING_SUSPENDED = Rule("auction.nothing_suspended", "Нет мини-сессий, которые можно возобновить.")
