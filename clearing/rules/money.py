"""Grounds for refusing orders and staff's actions that move roubles or guarantees."""

from decimal import Decimal

from clearing.rules.registers import Role, may_transfer
from portal.formats.problems import Problem, Rule
from portal.formats.values.formatting import money, number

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


def check_route(asset: str, source: Role, target: Role, fields: tuple[str, str]) -> Problem | None:
    """Checks that an asset may move between registers of these roles, named in these fields."""
    if may_transfer(asset, source, target):
        return None
    source_field, target_field = fields
    return WRONG_ROUTE(target_field if source is Role.MONEY else source_field)


def check_enough(
    field: str, register: str, free: Decimal, amount: Decimal, goods: str | None = None
) -> Problem | None:
    """Checks that a register has the amount free: in roubles, or in the goods that are named."""
    if free >= amount:
        return None

    def show(value: Decimal) -> str:
        return f"{money(value)} ₽" if goods is None else f"{number(value)} ({goods})"

    return NO_FUNDS(field, register=register, free=show(free), amount=show(amount))
