"""The movement that every regulation shares: receive, journal, check, execute, answer."""
