"""The formats of the documents that the app takes, with their fields as named constants."""
