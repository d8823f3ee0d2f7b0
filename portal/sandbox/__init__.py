"""A training installation: fictional organisations, a test authority and a movable clock."""
