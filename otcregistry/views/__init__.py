"""These modules serve the registry's pages."""
