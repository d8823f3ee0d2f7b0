"""What each person has to do and when: for the home page, a calendar feed and a morning letter."""
