"""Clearing's grounds for refusal, its pure checks and its tables. Nothing here reads a database."""
