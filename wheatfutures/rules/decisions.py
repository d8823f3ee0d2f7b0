"""The grounds for refusing a special decision of the exchange (section 8)."""

from portal.formats.problems import Rule

SHORT_NOTICE = Rule(
    "futures.decision.notice",
    "Решение публикуют за торговый день, поэтому оно вступит в силу не раньше {day}.",
    "п. 8.2",
)
TOO_LATE = Rule(
    "futures.decision.late", "Такое решение должно вступить в силу не позже {day}.", "п. 8.1"
)
BAD_DAY = Rule(
    "futures.decision.day", "Нужен рабочий день не раньше {day} и в пределах двух лет.", "п. 8.1"
)
SAME = Rule("futures.decision.same", "Такое решение уже опубликовано.")
