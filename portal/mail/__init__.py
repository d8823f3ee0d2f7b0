"""Sends and fetches mail.

A letter is stored in the transaction of the event that it reports, and is sent afterwards.
"""
