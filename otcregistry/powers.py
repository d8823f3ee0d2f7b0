"""Declares what a mandate can allow under this regulation."""

from otcregistry import EXTRACTS, REGULATION
from portal.parties.powers import Power

REPORT = Power("otc.report", "Предоставлять сведения о внебиржевых договорах", REGULATION)
EXTRACT = Power("otc.extract", "Запрашивать и получать выписки из реестра", EXTRACTS)
