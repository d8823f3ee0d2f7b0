"""Transactions. Every write goes through a `Run`, which holds the clearing lock."""
