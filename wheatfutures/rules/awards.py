"""The grounds for refusing an arbitrators' award (6.22)."""

from portal.formats.problems import Rule

NO_SALE = Rule("futures.award.sale", "Договора {found} нет.")
NOT_HELD = Rule(
    "futures.award.not_held", "По этому договору нет заблокированной оплаты.", "п. 6.22"
)
MORE_THAN_HELD = Rule("futures.award.amount", "Заблокировано только {held} ₽.")
SAME = Rule("futures.award.same", "Это решение уже исполнено.")
