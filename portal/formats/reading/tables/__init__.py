"""Finding a table among a sheet's rows, and reading each row as a document."""
