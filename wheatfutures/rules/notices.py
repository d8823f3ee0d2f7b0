"""The errors and warnings of the notices of signing, of results and of agreement (6.8-6.24)."""

from portal.formats.problems import Problem, Rule
from wheatfutures.rules.settlement import DeliveryResult

OTHER_FIRM = Rule("futures.notice.firm", "Указан код {found}, а у вашей фирмы он {code}.")
NO_SALE = Rule("futures.notice.sale", "У вашей фирмы нет договора {found}.")
OTHER_SECTION = Rule(
    "futures.notice.section", "Указан раздел {found}, а в этом договоре ваш раздел — {code}."
)
TWICE = Rule("futures.notice.twice", "Этот договор уже указан выше.")
SETTLED = Rule(
    "futures.notice.settled", "Расчеты по договору {number} закончены, строка ничего не меняет."
)
SIGNED_LATE = Rule("futures.notice.late", "Уведомить о подписании можно было до {until}.", "п. 6.9")
AFTER_TERM = Rule(
    "futures.notice.after_term",
    "Срок истек {until}. Деньги остаются заблокированы, пока уведомления сторон не совпадут.",
    "пп. 6.22, 6.24",
)
NEXT_DAY = Rule("futures.notice.next_day", "Уведомление считается принятым {day}.", "Приложение 2")
LEFT_OUT = Rule(
    "futures.notice.left_out",
    "Действует только последнее уведомление о подписании. Этих договоров в нем нет, и теперь они "
    "считаются неподписанными: {numbers}.",
    "п. 6.11",
)
NO_LINES = Rule(
    "futures.notice.no_lines",
    "Чтобы отозвать подпись под всеми договорами, отправьте отзыв уведомления о подписании.",
)
NOT_SIGNED = Rule("futures.retraction.unsigned", "О подписании этого договора вы не уведомляли.")
SIGNED_FOR_GOOD = Rule(
    "futures.retraction.late", "Срок подписания истек: отозвать уведомление нельзя.", "п. 6.13"
)
PERFORMED = Rule(
    "futures.retraction.performed",
    "Договор уже оплачен вами или о его исполнении есть уведомление: отозвать подпись нельзя.",
    "пп. 6.11, 6.13",
)
STILL_TO_SIGN = Rule(
    "futures.notice.unsigned",
    "О подписании этого договора вы не уведомляли. Сделайте это до {until}: это уведомление "
    "заменит подпись, только если к тому времени контрагент подаст такое же.",
    "п. 6.12",
)
TOO_MUCH = Rule("futures.notice.volume", "По договору поставляется только {tonnes} т.")
FAULT_NEEDED = Rule(
    "futures.notice.fault_needed", "Поставлено меньше {tonnes} т: укажите виновную сторону."
)
FAULT_UNWANTED = Rule(
    "futures.notice.fault_unwanted", "При полной поставке виновную сторону не указывают."
)
DIFFERS = Rule(
    "futures.notice.differs",
    "По договору {number} уведомления сторон не совпадают. {what}",
    "п. 6.22",
)


def result_error(
    result: DeliveryResult, tonnes: int, volume_field: str, fault_field: str
) -> Problem | None:
    """Returns what is wrong with a reported result, given the sale's volume in `tonnes`."""
    if result.delivered > tonnes:
        return TOO_MUCH(volume_field, tonnes=tonnes)
    if result.delivered < tonnes and not result.fault:
        return FAULT_NEEDED(fault_field, tonnes=tonnes)
    if result.delivered == tonnes and result.fault:
        return FAULT_UNWANTED(fault_field)
    return None
