"""This app issues a trading day's signed reports. Clause numbers refer to their regulation."""

from portal import compat

compat.install()

REGULATION = "trades"
