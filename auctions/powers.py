"""What a mandate can allow under this regulation."""

from auctions import REGULATION
from portal.parties.powers import Power

PROPOSE = Power("auctions.propose", "Объявлять аукционы как заказчик", REGULATION)
BID = Power("auctions.bid", "Подавать заявки на аукционах", REGULATION)
WATCH = Power("auctions.watch", "Наблюдать за аукционами", REGULATION)
