"""Grounds for refusing an order of any form: a wrong sender, or a decision of staff."""

from portal.formats.problems import Rule

NOT_THE_ISSUER = Rule(
    "clearing.issuer",
    "Вы не можете подавать этот документ от имени {found}. Укажите {own}.",
    "п. 2.9",
)
NOT_A_PARTICIPANT = Rule(
    "clearing.not_a_participant",
    "У организации нет договора об оказании клиринговых услуг.",
    "п. 2.10",
)

ORDER_ENDED = Rule("clearing.order_ended", "Этот документ уже не ждет исполнения.")
REFUSED_BY_STAFF = Rule(
    "clearing.refused_by_staff",
    "Клиринговая организация отказала в исполнении: {reason}",
    "п. 2.10",
)
