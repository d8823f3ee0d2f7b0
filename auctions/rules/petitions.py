"""The time limits and the rules for petitions, such as a request to void a contract (3.6.11)."""

from portal.formats.problems import Rule

# These are all working days.
DAYS_TO_ASK_TO_VOID, DAYS_TO_DECIDE_ON_VOIDING = 5, 5
DAYS_TO_REPORT_CONFLICT, DAYS_TO_LOOK_INTO_CONFLICT = 3, 10

REQUEST_LATE = Rule("auction.void.late", "Обратиться можно было по {day}.", "п. 3.6.11")
CONFLICT_LATE = Rule(
    "auction.conflict.late",
    "Срок уведомления истек {day}. Биржа получит его, но учтет опоздание.",
    "п. 8.6.6",
)
SENT_ALREADY = Rule("auction.petition.repeat", "Такое же обращение уже ждет решения.")
DECIDED = Rule("auction.petition.decided", "Решение по этому обращению уже принято.")
