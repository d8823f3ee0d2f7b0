"""The clock, the working-day calendar, and work that falls due."""
