"""The regulation's rules as pure functions of plain values."""
