"""Commodity auctions, by the Rules of Organised Trading at Commodity Auctions.

Clause numbers in this package are those rules'.
"""

from portal import compat

compat.install()

REGULATION = "auctions"
