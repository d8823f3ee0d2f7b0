"""Fetches revocation lists, only from the addresses that staff have named."""

import logging
import time
import urllib.request
from concurrent.futures import Future
from datetime import timedelta
from http.client import HTTPException
from threading import Thread
from urllib.error import HTTPError

from django.db.models import Exists, QuerySet

from portal.background.duties import Duty
from portal.crypto import revocation_lists
from portal.crypto.models import ListAddress
from portal.formats import limits
from portal.formats.problems import Refusal, Rule, printable
from portal.web.addresses import ascii_url
from portal.workdays import clock

log = logging.getLogger(__name__)

NOT_GIVEN = Rule("revocation_list.http", "Сервер ответил кодом {status}, а не списком.")
MOVED = Rule(
    "revocation_list.moved", "Сервер отсылает на адрес {address}. Если он верен, укажите его."
)
TOO_LONG = Rule("revocation_list.too_long", "Список больше 50 МБ или загружается дольше минуты.")

EVERY, AFTER_A_FAILURE = timedelta(hours=1), timedelta(minutes=10)
SILENCE_SECONDS, WHOLE_SECONDS = 15, 60


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """Turns a redirect into an error, so that no other address is ever fetched."""

    def redirect_request(self, *args: object, **kwargs: object) -> None:
        return None


def _download(url: str) -> bytes:
    content, deadline = bytearray(), time.monotonic() + WHOLE_SECONDS
    opener = urllib.request.build_opener(_NoRedirects)
    try:
        with opener.open(ascii_url(url), timeout=SILENCE_SECONDS) as reply:
            while chunk := reply.read1(limits.MEGABYTE):
                content += chunk
                if len(content) > limits.UPLOAD_BYTES or time.monotonic() > deadline:
                    raise Refusal(TOO_LONG())
    except HTTPError as error:
        moved = error.headers.get("Location")
        raise Refusal(MOVED(address=moved) if moved else NOT_GIVEN(status=error.code)) from None
    return bytes(content)


def _download_in_time(url: str) -> bytes:
    """Downloads in a thread, and gives up after `WHOLE_SECONDS`.

    A socket's timeout is not enough, since a server may send its headers a byte at a time.
    """
    outcome = Future[bytes]()

    def run() -> None:
        try:
            outcome.set_result(_download(url))
        except Exception as error:
            outcome.set_exception(error)

    (thread := Thread(target=run, daemon=True)).start()
    thread.join(WHOLE_SECONDS)
    if not outcome.done():
        raise Refusal(TOO_LONG())
    return outcome.result()


def _due() -> QuerySet[ListAddress]:
    """Returns the addresses that are due, or none while one is being fetched.

    That way slow servers hold one worker at most.
    """
    now = clock.real_now()
    busy = ListAddress.objects.filter(busy_until__gt=now)
    return ListAddress.objects.filter(~Exists(busy), try_at__lte=now)


def fetch_next() -> bool:
    """Fetches one list, and returns False if none was due."""
    if (address := _due().order_by("try_at", "id").first()) is None:
        return False
    own, now = ListAddress.objects.filter(pk=address.pk), clock.real_now()
    # The next try is put off first. Then no other worker takes this address, and a list that kills
    # the process is not tried again at once.
    taken = {"try_at": now + AFTER_A_FAILURE, "busy_until": now + timedelta(seconds=WHOLE_SECONDS)}
    if own.filter(try_at=address.try_at).update(**taken):
        try:
            revocation_lists.add(_download_in_time(address.url))
        except (Refusal, OSError, HTTPException, ValueError) as error:
            log.warning("Revocation list %s was not fetched: %r", address.pk, error)
            cause = str(error) if isinstance(error, Refusal) else f"Нет связи с сервером ({error})."
            own.update(failure=printable(cause, 300), busy_until=None)
        else:
            own.update(failure="", fetched_at=now, try_at=now + EVERY, busy_until=None)
    return True


DUTY = Duty("revocation lists", fetch_next, interval_seconds=5, pending=lambda: _due().exists())
