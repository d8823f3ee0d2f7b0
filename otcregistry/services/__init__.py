"""These modules hold the registry's operations that pages, jobs and handlers call."""
