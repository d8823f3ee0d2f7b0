"""Signatures, envelopes and trust, on the system's OpenSSL. This is not a certified module."""
