"""The rates of the Clearing Rules. Those rules are not implemented here: the operator sets them."""

from portal.market.models import DAYS, PERCENT
from portal.market.rates import RateType

# By the field of a contract that keeps each: its name among the dated rates, its title and type.
TARIFFS = {
    "collateral_rate": (
        "clearing.collateral",
        "Клиринг: денежное обеспечение, % от суммы договора",
        PERCENT,
    ),
    "penalty_rate": ("clearing.penalty", "Клиринг: неустойка, % от неисполненного", PERCENT),
    "tolerance": ("clearing.tolerance", "Клиринг: допустимое отклонение поставки, %", PERCENT),
    "fee_rate": ("clearing.fee", "Клиринг: комиссия, % от суммы без НДС", PERCENT),
    "default_days": ("clearing.default", "Клиринг: дефолт, рабочих дней после срока", DAYS),
    "notice_days": (
        "clearing.notice",
        "Клиринг: срок П-10, рабочих дней после даты обеспечения",
        DAYS,
    ),
    "settle_days": (
        "clearing.settle",
        "Клиринг: завершение расчетов, рабочих дней после поставки",
        DAYS,
    ),
}
RATES = {name: RateType(title, type) for name, title, type in TARIFFS.values()}
