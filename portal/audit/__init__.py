"""Proving that nothing was lost or changed, and recording who looked."""
