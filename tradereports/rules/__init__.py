"""This package holds the regulation's rules. Those of a day's data are in `portal.market`."""
