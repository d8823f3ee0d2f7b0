"""The grounds on which a person or an organisation may not act at auctions."""

from portal.formats.problems import Rule

NOT_TRADING = Rule(
    "auction.no_power",
    "У вас нет доверенности на это действие от имени своей организации: доступен только просмотр.",
    "п. 3.3.10",
)
NOT_ADMITTED = Rule(
    "auction.not_admitted", "Организация не допущена к торгам как {category}.", "раздел 1"
)
BARRED = Rule(
    "auction.barred", "Допуск организации к торгам приостановлен или прекращен.", "п. 2.16"
)
