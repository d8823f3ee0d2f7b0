"""Proves that nothing was lost or changed, and records what staff changed and who read what."""
