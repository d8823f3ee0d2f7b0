"""These modules build the files that the registry issues or prints."""
