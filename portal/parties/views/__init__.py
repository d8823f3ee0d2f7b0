"""The pages for signing in, for a person's own account and for enrolling participants."""
