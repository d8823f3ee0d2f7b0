"""Shows each person what to do and when: on the home page, in a calendar feed and by mail."""
