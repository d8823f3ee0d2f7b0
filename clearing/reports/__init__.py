"""What the clearing house issues, and its printed forms."""
