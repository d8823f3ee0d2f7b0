"""This package keeps the instruments, bids, trades and prices of the exchange's trading days."""

ROLE = "market"
