"""The declarations of all that comes in and goes out."""
