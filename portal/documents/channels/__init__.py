"""The channels on which only a signature says who the sender is."""
