"""Help in Russian: guides for each role, and references generated from the declarations."""
