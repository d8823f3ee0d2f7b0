"""Declarations of the documents."""
