"""Every rule of the futures, and their arithmetic. Nothing here uses the ORM or the clock."""
