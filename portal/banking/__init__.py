"""The exchange's bank accounts: it takes in statements and sends out payment orders."""

ROLE = "bank"
