"""What the auctions do when a document arrives, and what its web form knows."""
