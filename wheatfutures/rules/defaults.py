"""The grounds for refusing the staff's decision on a position that was not paired."""

from portal.formats.problems import Rule

DECIDED = Rule("futures.default.decided", "Решение по этой позиции уже принято.")
NOT_YET = Rule("futures.facts_awaited", "Решать рано. {what}")
PAST_MARGIN = Rule(
    "futures.default.amount", "Сумма не может быть больше обеспечения: {margin} ₽.", "п. 5.2"
)
