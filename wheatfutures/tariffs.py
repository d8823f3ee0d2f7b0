"""The rate of VAT on wheat. A dated rate overrides this figure."""

from decimal import Decimal

from portal.formats.declaring.types import Number
from portal.market.rates import RateType, Tariff

VAT = Tariff("futures.vat", Decimal(10))
RATES = {VAT.name: RateType("Фьючерсы: ставка НДС на пшеницу, %", Number(2, percent=True))}
