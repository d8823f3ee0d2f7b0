from portal.parties import powers
from tradereports import REGULATION

RECEIVE = powers.register("trades.receive", "Получать отчеты по итогам торгов", REGULATION)
