"""Builds the values and the printed forms of clearing's documents. Services issue them."""
