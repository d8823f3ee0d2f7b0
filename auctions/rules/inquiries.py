"""The rules for the exchange's inquiries and for the explanations that answer them (7.3, 7.4)."""

from portal.formats.problems import Rule

NO_TIME = Rule("auction.inquiry.term", "Срок ответа должен быть позже сегодняшнего дня.", "п. 7.4")
UNKNOWN = Rule("auction.inquiry.unknown", "Вашей организации не направляли запроса № {found}.")
CLOSED = Rule("auction.inquiry.closed", "Проверка по этому запросу уже завершена.")
LATE = Rule(
    "auction.inquiry.late",
    "Срок ответа истек {day}. Биржа получит объяснения, но учтет опоздание.",
    "п. 7.4",
)
TOO_SOON = Rule(
    "auction.inquiry.too_soon", "Объяснений еще нет, а дать их участник может по {day}.", "п. 7.4"
)
