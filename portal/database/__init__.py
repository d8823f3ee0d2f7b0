"""Django's PostgreSQL backend, with a bounded pool for web processes, and safe behind PgBouncer."""

from django.conf import settings

# A request waits this long for a connection, and then gets 503.
WAIT_SECONDS = 5


def use_pool() -> None:
    """Turns on the connection pool for a web process, whose threads come and go.

    Any other process keeps one connection.
    """
    database = settings.DATABASES["default"]
    pool = {
        "min_size": 1,
        "max_size": settings.DATABASE_POOL,
        "timeout": WAIT_SECONDS,
        # Left to itself, the pool would pause for minutes between its tries after an outage.
        "reconnect_timeout": 2,
    }
    database["OPTIONS"] = {"pool": pool, **database.get("OPTIONS", {})}
    # The backend's own check costs no trip to the server, which the pool's does.
    database["CONN_MAX_AGE"], database["CONN_HEALTH_CHECKS"] = 0, False
