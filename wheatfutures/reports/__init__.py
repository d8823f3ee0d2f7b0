"""What is issued to firms, and what they print."""
