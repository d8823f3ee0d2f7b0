"""Grounds for refusing the orders about a participant's clients: CRCL, DECL and П-12."""

from portal.formats.problems import Rule

KNOWN = Rule("clearing.client_known", "Клиент {found} уже зарегистрирован.", "Приложение 1")
UNKNOWN = Rule(
    "clearing.client_unknown", "Клиент {found} у вас не зарегистрирован.", "Приложение 1"
)
NOT_OWN = Rule(
    "clearing.client_owner",
    "Для своего клиента укажите свой идентификатор или оставьте поле пустым.",
    "Приложение 1",
)
HAS_CLIENTS = Rule(
    "clearing.client_has_clients", "Сначала деаккредитуйте клиентов этого клиента.", "Приложение 1"
)
HAS_PROPERTY = Rule(
    "clearing.client_has_property",
    "На регистре {register} есть имущество или обязательства клиента.",
    "Приложение 1",
)
NOT_FOR_CLIENTS = Rule(
    "clearing.not_a_client_register", "Регистр {register} не клиентский.", "п. 5.1"
)
TAKEN = Rule(
    "clearing.register_taken", "Регистр {register} уже закреплен за клиентом {client}.", "п. 6.7"
)
OTHER_INN = Rule("clearing.client_inn", "Клиент зарегистрирован с ИНН {known}.", "п. 6.7")
NOT_TRADING = Rule(
    "clearing.client_awaited", "Биржа еще не сообщила о регистрации клиента {found}.", "п. 6.7"
)
