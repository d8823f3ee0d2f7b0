"""The formats of the auctions' documents, with their fields as named constants."""
