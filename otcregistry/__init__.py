"""This app keeps the register of OTC contracts.

Clause numbers refer to the registry's rules; see docs/otc-registry.md.
"""

from portal import compat

compat.install()

REGULATION = "otc"
# Extracts have their own power of attorney (Appendix 10), which does not open the register.
EXTRACTS = "otc.extracts"
