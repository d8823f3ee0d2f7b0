"""Books only grow: append-only tables whose entries are hash-chained for each organisation."""
