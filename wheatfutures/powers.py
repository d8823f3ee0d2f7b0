from portal.parties import powers
from wheatfutures import REGULATION

SETTLE = powers.register("futures.settle", "Действовать от имени расчетной фирмы", REGULATION)
