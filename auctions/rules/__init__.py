"""The regulation's rules and calculations, which need neither the database nor the clock."""
