"""Turns the one setting for Redis into the URLs that Celery and redis-py each expect."""

from functools import cache
from urllib.parse import parse_qsl, urlencode

from redis import Redis
from redis.backoff import NoBackoff
from redis.retry import Retry

_SOCKET = ("redis+socket", "unix")
_SECONDS = 0.2


def _converted(url: str, socket_scheme: str, database_option: str) -> str:
    scheme, _, rest = url.partition("://")
    place, _, query = rest.partition("?")
    options = dict(parse_qsl(query))
    if scheme in _SOCKET:
        scheme = socket_scheme
        if number := options.pop("virtual_host", None) or options.pop("db", None):
            options[database_option] = number
    if scheme == "rediss":
        # Left to itself, Celery would accept any certificate.
        options["ssl_cert_reqs"] = "required"
        options.pop("ssl_check_hostname", None)
    return f"{scheme}://{place}?{urlencode(options)}".rstrip("?") if url else ""


def celery_url(url: str) -> str:
    return _converted(url, "redis+socket", "virtual_host")


@cache
def client(url: str) -> Redis:
    """Returns a Redis client that gives up quickly, since a request waits for it."""
    return Redis.from_url(
        _converted(url, "unix", "db"),
        socket_timeout=_SECONDS,
        socket_connect_timeout=_SECONDS,
        retry=Retry(NoBackoff(), 0),
    )
