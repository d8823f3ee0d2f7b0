"""What the app does when a document arrives, and what its web forms fill in."""
