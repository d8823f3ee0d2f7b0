"""Declaring a format: its fields, their types, and the conditions between them."""
