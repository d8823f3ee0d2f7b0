"""Builds the reports that are issued to firms, and the sale contract that they print."""
