from auctions import REGULATION
from portal.parties import powers

PROPOSE = powers.register("auctions.propose", "Объявлять аукционы как заказчик", REGULATION)
BID = powers.register("auctions.bid", "Подавать заявки на аукционах", REGULATION)
WATCH = powers.register("auctions.watch", "Наблюдать за аукционами", REGULATION)
