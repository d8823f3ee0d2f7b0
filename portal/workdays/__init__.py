"""The clock and the working-day calendar."""
