"""Fetches mail by IMAP.

The mailbox is never changed: the database records what has been fetched.
"""

import hashlib
import imaplib
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.conf import settings
from django.db import transaction
from imapclient import imap_utf7

from portal.database import locks
from portal.formats import limits
from portal.formats.problems import printable
from portal.mail.messages import Incoming
from portal.mail.models import Mailbox, Received
from portal.mail.servers import TIMEOUT_SECONDS, Server
from portal.workdays import clock

log = logging.getLogger(__name__)

MESSAGES_A_TURN = 20
_IN_UTF7 = re.compile(r"(?:[ -%'-~]|&[A-Za-z0-9+,]*-)*")


@contextmanager
def _connected(server: Server) -> Iterator[imaplib.IMAP4]:
    imap = (
        imaplib.IMAP4_SSL(
            server.host, server.port, ssl_context=server.context, timeout=TIMEOUT_SECONDS
        )
        if server.tls
        else imaplib.IMAP4(server.host, server.port, TIMEOUT_SECONDS)
    )
    try:
        if server.starttls:
            imap.starttls(server.context)
        if server.has_ascii_login:
            imap.login(server.user, server.password)
        else:
            imap.authenticate("PLAIN", lambda _: server.plain_login)
        yield imap
    finally:
        with suppress(OSError, imaplib.IMAP4.error):
            imap.logout()


def _address(server: Server) -> str:
    return f"{server.user}@{server.host}/{server.path}"


def failure() -> str:
    """Returns why the last attempt to read the mailbox failed, or "" if it did not."""
    if not settings.IMAP_URL:
        return ""
    try:
        server = Server.from_url(settings.IMAP_URL)
    except ValueError as error:
        return repr(error)
    mailbox = Mailbox.objects.filter(address=_address(server)).first()
    return mailbox.failure if mailbox else ""


@transaction.atomic
def fetch() -> bool:
    """Stores some new messages, and says whether more are waiting."""
    if not locks.try_hold(locks.MAILBOX):
        return False
    server = Server.from_url(settings.IMAP_URL)
    mailbox, _ = Mailbox.objects.get_or_create(address=_address(server))
    more, mailbox.failure = False, ""
    try:
        with _connected(server) as imap:
            more = _fetch_new(imap, server.path or "INBOX", mailbox)
    except (OSError, ValueError, imaplib.IMAP4.error) as error:
        log.warning("The mailbox could not be read: %r", error)
        mailbox.failure = printable(repr(error), 300)
    mailbox.save()
    return more


def _quoted(folder: str) -> str:
    """Quotes a folder's name in IMAP's UTF-7 (RFC 3501, 5.1.3), unless it is in that already."""
    name = folder if _IN_UTF7.fullmatch(folder) else imap_utf7.encode(folder).decode()
    return '"' + re.sub(r'(["\\])', r"\\\1", name) + '"'


def _fetch_new(imap: imaplib.IMAP4, folder: str, mailbox: Mailbox) -> bool:
    _checked(imap.select(_quoted(folder), readonly=True))
    validity = int(imap.response("UIDVALIDITY")[1][0] or 0)
    if validity != mailbox.validity:
        # The server has renumbered its messages; their digests keep them from being stored twice.
        mailbox.validity, mailbox.last_uid = validity, 0
    found = _checked(imap.uid("SEARCH", f"UID {mailbox.last_uid + 1}:*"))
    uids = sorted(uid for uid in map(int, _text(found).split()) if uid > mailbox.last_uid)
    for uid in uids[:MESSAGES_A_TURN]:
        size = re.search(
            r"RFC822\.SIZE ([0-9]+)", _text(_checked(imap.uid("FETCH", str(uid), "RFC822.SIZE")))
        )
        too_large = bool(size and int(size[1]) > limits.REQUEST_BYTES)
        parts = _checked(
            imap.uid("FETCH", str(uid), "BODY.PEEK[HEADER]" if too_large else "BODY.PEEK[]")
        )
        # No part if someone has deleted the message meanwhile.
        for part in parts:
            if isinstance(part, tuple):
                store(part[1], too_large=too_large)
        mailbox.last_uid = uid
    return len(uids) > MESSAGES_A_TURN


def _checked(response: tuple[str, list[object]] | tuple[str, list[bytes | None]]) -> list[object]:
    if response[0] != "OK":
        raise imaplib.IMAP4.error(repr(response[1]))
    return list(response[1])


def _text(parts: list[object]) -> str:
    return " ".join(part.decode(errors="replace") for part in parts if isinstance(part, bytes))


def store(raw: bytes, *, too_large: bool = False) -> None:
    """Stores a received message, unless the same one is stored already."""
    message = Incoming(raw)
    # A message that is delivered twice gains new headers on the way, but keeps its ID and body.
    identity = f"{message.id} {message.sender}".encode() + message.body if message.id else raw
    received = Received(
        digest=hashlib.sha256(identity).hexdigest(),
        message=raw,
        too_large=too_large,
        sender=message.sender,
        subject=message.subject,
        received_at=clock.now(),
    )
    Received.objects.bulk_create([received], ignore_conflicts=True)
