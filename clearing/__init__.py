"""Clearing of exchange commodity contracts, by the clearing house's Operational Regulation.

Clause numbers in this package are that regulation's.
"""

from portal import compat

compat.install()

REGULATION = "clearing"
