"""The signed reports of a trading day. Clause numbers refer to their technical regulation."""

REGULATION = "trades"
