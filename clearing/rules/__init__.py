"""Pure functions and tables: no ORM, no clock."""
