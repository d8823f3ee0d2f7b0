"""The formats of section 4, as declarations."""
