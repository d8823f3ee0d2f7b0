"""Step 3: signing and journalling the answers, notices and reports that the exchange sends."""
