"""Building the reports and their copies."""
