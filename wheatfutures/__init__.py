"""Deliverable wheat futures, by the Specification of the EXW contract.

Clause numbers in this package are that specification's.
"""

from portal import compat

compat.install()

REGULATION = "futures"
