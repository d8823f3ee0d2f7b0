from otcregistry import REGULATION
from portal.parties import powers

REPORT = powers.register("otc.report", "Предоставлять сведения о внебиржевых договорах", REGULATION)
