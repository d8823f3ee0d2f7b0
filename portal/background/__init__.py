"""Work that no request waits for: timed jobs, duties of workers, and noticing outages."""
