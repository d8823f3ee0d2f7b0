"""Grounds for refusing what staff decide about a contract: insolvency, rulings and reversals."""

from portal.formats.problems import Rule

NOT_IN_DEFAULT = Rule(
    "clearing.not_in_default",
    "Сейчас нет оснований признать несостоятельность этой стороны.",
    "п. 3.1",
)
NOT_NOW = Rule("clearing.not_now", "В статусе {status} это решение принять нельзя.", "п. 3.1")
ALREADY_RESOLVED = Rule("clearing.resolved", "Это расхождение уже разобрано.")
PERFORMED = Rule(
    "clearing.performed",
    "По договору уже были поставка или расчеты, либо он завершен: заменить его нельзя.",
)
STILL_LACKING = Rule("clearing.still_lacking", "По-прежнему не хватает: {what}.")

NOT_YET = Rule("clearing.facts_awaited", "Решать рано. {what}", "пп. 2.5, 6.1, 6.2")

UNDER_FINAL = Rule(
    "clearing.reversal_under_final",
    "Это количество вошло в итоговый отчет № {number}. Сначала сторнируйте его.",
)
REGISTER_CLOSED = Rule(
    "clearing.reversal_register", "Регистр {register} закрыт: деньги некуда вернуть."
)
