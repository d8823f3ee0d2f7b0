"""Double entry with reservations, for money and goods."""
