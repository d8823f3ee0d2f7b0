"""The declarations of all that clearing takes in and issues. Their fields are named constants."""
