"""TODO: say what this module is for."""

from portal.formats.problems import Rule

NO_FUNDS = Rule(
    "clearing.no_funds", "На регистре {register} свободно {free}, а нужно {amount}.", "п. 6.5"
)


SAME_REGISTER = Rule(
    "clearing.same_register", "Регистры списания и зачисления совпадают.", "п. 6.11"
)
WRONG_ROUTE = Rule(
    "clearing.transfer_route",
    "Банковские гарантии переводятся только между денежными позиционными регистрами.",
    "п. 6.11",
)
OTHER_ACCOUNT = Rule(
    "clearing.other_bank_account",
    "В сообщении указан счет {found}, но деньги уйдут на счет из вашего договора: {known}.",
    "Приложение 1, форма П-02",
)
NO_ORIGINAL = Rule(
    "clearing.guarantee_awaited",
    "Клиринговая организация еще не получила саму банковскую гарантию.",
    "п. 6.13",
)
GUARANTEE_KNOWN = Rule("clearing.guarantee_known", "Эта гарантия уже принята к учету.", "п. 6.13")
NO_ARRIVAL = Rule(
    "clearing.arrival_awaited", "Поступление денег со срочного рынка не подтверждено.", "п. 6.5"
)
BANK_AWAITED = Rule(
    "clearing.statement_awaited",
    "Срок поручения истек, но выписки банка за эти дни разобраны не полностью. "
    "Если деньги пришли в срок, оно будет исполнено.",
    "п. 6.5",
)


PAYMENT_SETTLED = Rule("clearing.payment_settled", "Этот платеж уже разобран.")
NO_MONEY_REGISTER = Rule(
    "clearing.register_closed", "Открытого денежного регистра с таким номером нет."
)
GUARANTEE_IN_USE = Rule(
    "clearing.guarantee_in_use", "На регистре {register} свободных гарантий {free} ₽: этого мало."
)
WRITTEN_OFF = Rule("clearing.guarantee_written_off", "Эта гарантия уже снята с учета.")


NO_SUMS = Rule("clearing.no_sums", "Укажите сумму хотя бы для одного регистра.")
