"""Builds the registers, the extracts and the schedule, as tables and as files."""
