"""The operator's bank accounts: statements in, payment orders out."""

ROLE = "bank"
