"""How numbers, dates, units and amounts are spelt, both when typed and when shown."""
