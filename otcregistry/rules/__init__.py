"""These modules hold the regulation's rules, as pure functions of plain values."""
