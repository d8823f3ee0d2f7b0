"""These modules build the reports and their stylesheet."""
