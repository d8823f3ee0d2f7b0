"""The grounds for refusing operations on a firm's account, sections and debts."""

from portal.formats.problems import Rule

NOT_A_FIRM = Rule(
    "futures.not_a_firm", "Документ подает расчетная фирма от своего имени.", "п. 1.2"
)


NOT_FREE = Rule("futures.withdrawal.funds", "Свободно только {free} ₽.")
KEPT_FOR_PURCHASE = Rule(
    "futures.withdrawal.overdue",
    "Срок оплаты поставки истек. Пока биржа сверяется с банком, на счете должно оставаться "
    "{kept} ₽ свободных средств.",
    "п. 6.14",
)
CLIENT_KNOWN = Rule("futures.client.twice", "Для клиента с этим ИНН уже открыт раздел {code}.")
DECIDED = Rule("futures.payment.decided", "По этому платежу решение уже принято.")


REPAID_BY_ITSELF = Rule(
    "futures.claim.automatic", "Долг клиринговому центру погашается сам, из первых же поступлений."
)
