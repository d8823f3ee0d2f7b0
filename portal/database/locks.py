"""PostgreSQL advisory locks, held until the transaction ends. Every lock space is listed here."""

from django.db import connection

JOBS = 1
SENDER = 2
MAILBOX = 3
CLEARING = 4
AUCTIONS = 5
FUTURES = 6


def hold(space: int, key: int = 0) -> bool:
    """Waits for the lock and takes it. It returns True, so that it can stand in for `try_hold`."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(%s, %s)", [space, key])
    return True


def try_hold(space: int, key: int = 0) -> bool:
    """Takes the lock if it is free, and returns whether it did."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_xact_lock(%s, %s)", [space, key])
        return bool(cursor.fetchone()[0])
