"""What happens in a transaction, and finding what was issued."""
