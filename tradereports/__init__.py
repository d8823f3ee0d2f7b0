"""The signed reports of a trading day. Clause numbers refer to their technical regulation."""

from portal import compat

compat.install()

REGULATION = "trades"
