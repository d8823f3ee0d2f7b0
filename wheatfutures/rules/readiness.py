"""The errors and warnings of a notice of readiness to deliver or to take wheat (6.1)."""

from portal.formats.problems import Rule

OUT_OF_TIME = Rule(
    "futures.readiness.time",
    "Уведомления о готовности принимаются с {first} до {until}.",
    "Приложение 2",
)
CANCELLED = Rule(
    "futures.readiness.cancelled", "Биржа прекратила обязательства по поставке.", "п. 8.1.3"
)
NOT_WHOLE = Rule(
    "futures.readiness.lot",
    "Указано {found}, а поставляют партиями по 8 контрактов (520 т).",
    "п. 2.9",
)
NO_ELEVATOR = Rule(
    "futures.readiness.elevator",
    "Элеватора с таким номером нет среди аккредитованных в регионе контракта ({region}).",
    "п. 2.10",
)
NO_SECTION = Rule("futures.readiness.section", "У вашей фирмы нет раздела {found}.")
MORE_THAN_HELD = Rule(
    "futures.readiness.position",
    "В уведомлениях больше контрактов, чем в позиции по последним итогам ({held}). "
    "В поставку войдет "
    "не больше позиции, начиная с последнего уведомления.",
)
