"""What a mandate can allow under this regulation."""

from portal.parties.powers import Power
from wheatfutures import REGULATION

SETTLE = Power("futures.settle", "Действовать от имени расчетной фирмы", REGULATION)
