from otcregistry import EXTRACTS, REGULATION
from portal.parties import powers

REPORT = powers.register("otc.report", "Предоставлять сведения о внебиржевых договорах", REGULATION)
EXTRACT = powers.register("otc.extract", "Запрашивать и получать выписки из реестра", EXTRACTS)
