"""Files that the registry writes."""
