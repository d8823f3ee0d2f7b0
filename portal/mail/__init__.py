"""Outgoing mail: a letter commits with what it tells of, and is sent afterwards."""
