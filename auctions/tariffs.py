"""The fees of section 1 and the fine of 2.17. A dated rate overrides the regulation's figure."""

from decimal import Decimal

from portal.market.models import PERCENT, ROUBLES
from portal.market.rates import RateType, Tariff

WINNER = Tariff("auctions.winner", Decimal("0.1"))
CUSTOMER = Tariff("auctions.customer", Decimal("0.0001"))
YEARLY = Tariff("auctions.yearly", Decimal(300))
FINE = Tariff("auctions.fine", Decimal(3000))

RATES = {
    WINNER.name: RateType("Аукционы: сбор с победителя, % от суммы договора", PERCENT),
    CUSTOMER.name: RateType("Аукционы: сбор с заказчика, % от суммы договора", PERCENT),
    YEARLY.name: RateType("Аукционы: фиксированная часть сбора, ₽ в год", ROUBLES),
    FINE.name: RateType("Аукционы: штраф за нарушение, ₽", ROUBLES),
}
TARIFFS = [WINNER, CUSTOMER, YEARLY, FINE]
