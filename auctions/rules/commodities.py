"""The rules on which commodities may be traded, and on admitting and excluding them (2.13)."""

from portal.formats.problems import Rule

# Participants are told of a change in the specification this many working days ahead.
NOTICE_DAYS = 3

NOT_LISTED = Rule(
    "auction.commodity",
    "Товар {found} не допущен к торгам на {day}. Допущены: {admitted}.",
    "п. 2.13.1",
)
ENDS_WITH_GOODS = Rule(
    "auction.series.excluded",
    "Товар исключен из спецификации с {day}: тогда серия прекратится.",
    "п. 2.13.4",
)
SHORT_NOTICE = Rule(
    "auction.commodity.notice",
    "Участников извещают за три рабочих дня, поэтому нужна дата не раньше {first}.",
    "пп. 2.13.2, 2.13.6",
)
LISTED_ALREADY = Rule("auction.commodity.twice", "Товар с таким наименованием уже допущен.")
UNLISTED = Rule(
    "auction.commodity.unlisted", "Такого товара нет в спецификации, или он уже исключен."
)
