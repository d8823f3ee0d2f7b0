"""The forms of staff's decisions. Each calls one service, and `views.decisions` shows it."""
