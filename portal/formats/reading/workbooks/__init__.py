"""Turning any workbook or CSV file into rows of texts. `sheets.py` is the way in."""
