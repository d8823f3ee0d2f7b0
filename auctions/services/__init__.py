"""Transactions. All but bids take turns under one lock."""
