"""Every regulation gives its times in Moscow time."""

from zoneinfo import ZoneInfo

MOSCOW = ZoneInfo("Europe/Moscow")
