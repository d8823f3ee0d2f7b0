"""Transactions. They take turns under one lock, which `Till` holds."""
