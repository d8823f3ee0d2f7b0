"""Books are append-only tables, whose entries form a hash chain for each organisation."""
