"""What stands around every request: its ID, the rate limits and the content security policy."""

import hashlib
import hmac
import logging
import time
import uuid
from collections import Counter
from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponseBase
from redis import RedisError

from portal import broker, logs
from portal.formats.interchange import soap
from portal.web.failures import failure

log = logging.getLogger(__name__)

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_OPEN_FORMS = ("/sign-in/", "/invitation/", "/verify/")
# Enough to give a password and a code, and to mistype one of them.
LEAST_FORMS = 3
SLOW_SECONDS, WINDOW_SECONDS = 1, 60

# Used while Redis is away, or where there is none: then each process counts for itself.
_counts = Counter[tuple[int, str]]()


class GuardMiddleware:
    """Gives each request an ID, applies the rate limits and sets the security policy.

    It also logs the requests that are not a GET, that fail or that are slow.
    """

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        id, started = uuid.uuid4().hex, time.monotonic()
        token = logs.request_id.set(id)
        # Django logs a failed request only after this has returned.
        vars(request)["id"] = id
        try:
            response = _too_many(request) or self.get_response(request)
            seconds = time.monotonic() - started
            if request.method != "GET" or response.status_code >= 400 or seconds > SLOW_SECONDS:
                route = request.resolver_match and request.resolver_match.route
                facts = {"method": request.method, "route": route, "status": response.status_code}
                log.info("request", extra={"facts": facts | {"ms": round(seconds * 1000)}})
        finally:
            logs.request_id.reset(token)
        response["X-Request-ID"] = id
        # Django's debug pages have their styles and scripts inline.
        if not (settings.DEBUG and response.status_code in (404, 500)):
            response["Content-Security-Policy"] = POLICY
        return response


def is_proxied(request: HttpRequest) -> bool:
    """Checks whether the request has our proxy's secret, so that its headers can be believed."""
    offered = request.headers.get("X-Proxy-Secret", "").encode(errors="replace")
    return bool(settings.PROXY_SECRET) and hmac.compare_digest(
        offered, settings.PROXY_SECRET.encode()
    )


def address_of(request: HttpRequest) -> str:
    """Returns the caller's IP address, as our own proxy reports it if there is one."""
    forwarded = request.headers.get("X-Real-IP") if is_proxied(request) else None
    return str(forwarded or request.META.get("REMOTE_ADDR", ""))


def _limits_for(request: HttpRequest) -> dict[str, int]:
    """Returns the counters that this request adds to, each with its limit. Zero is no limit."""
    limits: dict[str, int] = {}
    if request.path.startswith(("/api/", f"/{soap.PATH}")):
        limits[f"address:{address_of(request)}"] = 5 * settings.REQUESTS_A_MINUTE
        token = request.headers.get("Authorization", "").partition(" ")[2].strip()
        caller = (token or address_of(request)).encode(errors="replace")
        limits[f"caller:{hashlib.sha256(caller).hexdigest()}"] = settings.REQUESTS_A_MINUTE
    elif request.method == "POST" and request.path.startswith(_OPEN_FORMS):
        share = max(settings.REQUESTS_A_MINUTE // 100, LEAST_FORMS)
        form = "verify" if request.path.startswith("/verify/") else "form"
        limits[f"{form}:{address_of(request)}"] = share if settings.REQUESTS_A_MINUTE else 0
    return limits


def _too_many(request: HttpRequest) -> HttpResponseBase | None:
    """Counts the request, and returns a 429 response if it is over a limit."""
    limits = _limits_for(request)
    window, elapsed = divmod(int(time.time()), WINDOW_SECONDS)
    if not any(most and _count(window, key) > most for key, most in limits.items()):
        return None
    wait = WINDOW_SECONDS - elapsed
    response = failure(
        request, 429, f"Слишком много запросов. Этот не принят; повторите через {wait} с."
    )
    response["Retry-After"] = str(wait)
    return response


def _count(window: int, key: str) -> int:
    trouble = None
    if settings.REDIS_URL:
        name = f"rate:{window}:{key}"
        try:
            steps = broker.client(settings.REDIS_URL).pipeline()
            steps.incr(name)
            steps.expire(name, 2 * WINDOW_SECONDS)
            return int(steps.execute()[0])
        except (RedisError, TypeError, ValueError) as error:  # or a URL that only Celery reads
            trouble = error
    # The empty key marks a window that has begun. Its first request drops the old counts.
    if not _counts[window, ""]:
        _counts.clear()
        _counts[window, ""] = 1
        if trouble:
            log.warning("Redis cannot count requests, so each process does: %r", trouble)
    _counts[window, key] += 1
    return _counts[window, key]
