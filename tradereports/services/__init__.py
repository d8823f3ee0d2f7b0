"""These modules issue reports, and find those that were issued."""
