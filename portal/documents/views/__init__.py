"""The pages for sending documents, and for reading what was sent and issued."""
