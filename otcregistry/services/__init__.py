"""What happens in a transaction."""
