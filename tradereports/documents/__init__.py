"""These modules declare the formats of section 4."""
