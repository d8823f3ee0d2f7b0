"""Sections, instruments, and the bids, trades and prices of the exchange's trading days."""

ROLE = "market"
