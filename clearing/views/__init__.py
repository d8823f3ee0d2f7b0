"""Clearing's pages. The staff's main page is in `staff.py`."""
