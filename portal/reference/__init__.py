"""Reference data that every document needs and that seldom changes, cached without going stale."""
