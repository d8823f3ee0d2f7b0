"""Grounds for refusing or holding the notices and reports of delivery (6.3, 6.4)."""

from collections.abc import Iterator
from decimal import Decimal

from clearing.rules import figures
from portal.formats.problems import Problem, Rule
from portal.formats.values.formatting import number

NOT_FUNDED = Rule(
    "clearing.control_awaited", "По договору № {trn} еще не пройден контроль обеспечения.", "п. 6.3"
)
CONFIRMED = Rule("clearing.confirmed", "Поставка по договору № {trn} уже подтверждена.", "п. 6.3")
NOT_CONFIRMED = Rule(
    "clearing.notice_awaited",
    "По договору № {trn} еще не исполнено уведомление П-10 или К-02.",
    "п. 6.4",
)
ONE_SIDED = Rule(
    "clearing.check_awaited",
    "Документы, подписанные только поставщиком, проверяются не позднее даты его дефолта.",
    "п. 6.4",
)
COMPLETED = Rule("clearing.completed", "Поставка по договору № {trn} уже завершена.", "п. 6.4")
TOO_MUCH = Rule(
    "clearing.over_delivery",
    "Всего отгружено было бы {total}, а с учетом допуска можно не больше {most}.",
    "п. 3.1",
)
TOO_LITTLE = Rule(
    "clearing.under_reported", "Итог {total} меньше уже учтенного количества {known}.", "п. 3.2"
)
OTHER_VALUE = Rule(
    "clearing.other_value",
    "По цене договора стоимость равна {value} ₽; она и будет учтена.",
    "Приложение 3",
)
NOT_A_SIDE = Rule(
    "clearing.not_a_side",
    "{found} — не покупатель и не продавец по договору № {trn}.",
    "Приложение 3",
)
OTHER_SECTION = Rule(
    "clearing.other_section",
    "Этот документ подается только по договорам секции «{section}».",
    "п. 2.10",
)

AFTER_THE_END = Rule(
    "clearing.late_report_awaited",
    "Договор завершен, поэтому отчет проверяет клиринговая организация. Если она подтвердит "
    "поставку, неоплаченное будет учтено как задолженность покупателя.",
    "п. 6.4",
)
LATE = Rule(
    "clearing.late_report",
    "Дата дефолта продавца, {day}, прошла. Товар будет оплачен, но этот отчет не отменяет дефолта.",
    "п. 3.1",
)
SAME_WAYBILL = Rule(
    "clearing.same_waybill",
    "Документ № {waybill} уже указан в отчете № {number}. Чтобы партия не была оплачена дважды, "
    "отчет ждет проверки. Если это ошибка, отзовите его.",
    "п. 2.8",
)
WAYBILL_ELSEWHERE = Rule(
    "clearing.waybill_elsewhere", "Документ № {waybill} уже указан по договору № {trn}.", "п. 2.8"
)
REPORT_FIRST = Rule(
    "clearing.earlier_report_awaited", "Сначала будет исполнен отчет {kind} № {number}.", "п. 6.2"
)


def check_tolerance(
    field: str, total: Decimal, quantity: Decimal, tolerance: Decimal
) -> Iterator[Problem]:
    """Checks that all that is delivered stays within the contract's quantity and its tolerance."""
    _, most = figures.bounds(quantity, tolerance)
    if total > most:
        yield TOO_MUCH(field, total=number(total), most=number(most))
