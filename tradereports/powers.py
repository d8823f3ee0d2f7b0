"""Declares what a mandate can allow under this regulation."""

from portal.parties.powers import Power
from tradereports import REGULATION

RECEIVE = Power("trades.receive", "Получать отчеты по итогам торгов", REGULATION)
