"""These modules serve the market's pages."""
