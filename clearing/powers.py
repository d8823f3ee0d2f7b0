from clearing import REGULATION
from portal.parties import powers

OPERATE = powers.register("clearing.operate", "Подавать поручения участника клиринга", REGULATION)
CONTROL = powers.register("clearing.control", "Подавать документы контролера поставки", REGULATION)
