"""Grounds for refusing an MT message from a participant's remote workplace (УРМ)."""

from portal.formats.problems import Rule

UNKNOWN_TYPE = Rule(
    "swift.type",
    "Это не сообщение УРМ: принимаются MT103, MT542, MT695 и MT999.",
    "п. 2.9",
)
UNKNOWN_OPERATION = Rule(
    "swift.operation",
    "В поле {tag} нет известного кода операции. Нужен один из: {codes}.",
    "Приложение 1",
)
WRONG_FIELD = Rule("swift.field", "В поле {tag} указано {found}. Нужно: {expected}.")
NO_FIELD = Rule(
    "swift.no_field", "В поле {tag} нет этого значения, или оно записано не по формату."
)
NOT_A_REMOVAL = Rule(
    "swift.own_register",
    "Сообщение MT542 снимает товар с торгов. Для перевода на свой регистр подайте П-16.",
    "п. 2.10",
)

TERMINAL_CLOSED = Rule(
    "clearing.terminal_closed",
    "Сообщения УРМ принимаются в рабочие дни с {opens} до {closes}. "
    "В другое время подайте поручение в XML или через форму.",
    "п. 6.1",
)
POSTDATED = Rule(
    "clearing.postdated",
    "Сообщение УРМ исполняется сразу, поэтому его дата не может быть будущей.",
    "п. 6.5",
)
NOT_AN_OPERATOR = Rule(
    "clearing.not_an_operator",
    "Сообщения УРМ подает только оператор участника с действующим активированным кодом.",
    "п. 4.1",
)
