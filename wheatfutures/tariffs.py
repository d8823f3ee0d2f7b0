from decimal import Decimal

from portal.formats.types import Number
from portal.market.models import RATES
from portal.market.rates import FIXED, Tariff

VAT = Tariff("futures.vat", Decimal(10))
RATES[VAT.name] = ("Фьючерсы: ставка НДС на пшеницу, %", Number(2, percent=True))
FIXED.update([VAT])
