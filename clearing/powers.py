"""What a mandate can allow under this regulation."""

from clearing import REGULATION
from portal.parties.powers import Power

OPERATE = Power("clearing.operate", "Подавать поручения участника клиринга", REGULATION)
CONTROL = Power("clearing.control", "Подавать документы контролера поставки", REGULATION)
