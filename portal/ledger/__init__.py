"""The double-entry ledger of money and goods, in which part of a balance can be reserved."""
