"""These modules say what the registry does when a document arrives.

Start with `position_requests.py`, which calls the checks in most of the others.
"""
