"""Grounds for refusing or holding the orders about a contract's money and its priority."""

from portal.formats.problems import Rule

TOO_LATE = Rule(
    "clearing.late_before_default", "Этот документ можно было подать не позднее {day}.", "п. 2.7"
)
TOO_MUCH = Rule(
    "clearing.netting_too_large", "Денежное обязательство по договору — {value} ₽.", "п. 2.7"
)
LATE_FOR_GAS = Rule(
    "clearing.late_for_gas_proceeds", "Это поручение можно было подать не позднее {day}.", "п. 2.6"
)
NO_REPORT = Rule(
    "clearing.report_awaited",
    "По договору № {trn} нет оплаченной поставки. "
    "Это поручение подают вместе с отчетом о поставке.",
    "п. 2.6",
)
NO_BANKS_MARK = Rule(
    "clearing.banks_mark_awaited",
    "Счет по этому договору уже указан. Чтобы его изменить, нужна отметка прежнего банка.",
    "Приложение 1, форма П-11",
)
KEYED_IN = Rule(
    "clearing.keyed_details",
    "Реквизиты введены с бумаги, поэтому их сверяет второй работник клиринговой организации. "
    "Если счет по договору уже указан, нужна и отметка прежнего банка.",
)
NO_PROCEEDS = Rule(
    "clearing.proceeds_awaited", "По договору № {trn} еще не исполнен отчет о поставке.", "п. 6.6"
)

PAYMENT_AWAITED = Rule(
    "clearing.payment_awaited",
    "Не поступил платеж № {number} от {date} на {amount} ₽ со ссылкой на этот запрос.",
    "п. 6.14",
)
