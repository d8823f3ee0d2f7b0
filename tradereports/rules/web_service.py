"""Declares the errors of the web service (Appendix 1)."""

from portal.formats.problems import Rule

WRONG_PARAMETER = Rule("trades.parameter", "В {name} указано {found}, а нужно: {expected}.")
NO_MANDATE = Rule(
    "trades.no_mandate", "У вас нет действующих полномочий на получение этих отчетов."
)
WHICH_FIRM = Rule(
    "trades.which_firm", "Отчет есть у нескольких участников. Укажите код нужного в элементе firm."
)
NO_REPORT = Rule("trades.no_report", "Отчета {kind} по секции {section} за {day} нет.")
