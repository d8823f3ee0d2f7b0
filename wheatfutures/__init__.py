"""Deliverable wheat futures, by the Specification of the EXW contract.

Clause numbers in this package are that specification's.
"""

REGULATION = "futures"
