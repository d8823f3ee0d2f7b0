"""Step 1: opening a file, finding its documents and journalling them. Start at `receiving.py`."""
