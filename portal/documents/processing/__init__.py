"""Step 2: taking documents from the queue, checking them and executing them."""
