"""The registry of OTC contracts. Clause numbers refer to its rules; see docs/otc-registry.md."""

REGULATION = "otc"
