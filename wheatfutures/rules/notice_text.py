"""The faults that a text file with the notices of Appendix 3 can have."""

from portal.formats.problems import Rule

UNKNOWN_TYPE = Rule(
    "futures.notice.type",
    "В заголовке указан тип {found}, а бывают ПОДПИСЬEXW, ПОСТАВКАEXW и УРЕГУЛИРОВАНИЕEXW. "
    "Если буквы искажены, сохраните файл в UTF-8.",
    "Приложение 3",
)
BAD_HEADER = Rule(
    "futures.notice.header",
    "В заголовке нужны четыре значения через табуляцию: дата, номер, код фирмы и тип документа.",
    "Приложение 3",
)
NO_HEADER = Rule(
    "futures.notice.no_header",
    "Над строкой {line} нет заголовка: даты, номера, кода фирмы и типа документа через табуляцию.",
    "Приложение 3",
)
SURPLUS = Rule(
    "futures.notice.surplus",
    "В строке {line} больше значений, чем нужно ({count}).",
    "Приложение 3",
)
