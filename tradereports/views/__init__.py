"""These modules serve the pages of trade reports."""
