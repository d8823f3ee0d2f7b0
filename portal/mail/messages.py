"""Reading a message that anyone may have written."""

import re
from contextlib import suppress
from email import message_from_bytes, policy, utils
from email.parser import BytesHeaderParser

from django.conf import settings

from portal.formats.problems import printable
from portal.web.addresses import ascii_address

# The standard library parses nested comments in an address by recursion.
_MOST_COMMENTS = 20
_ADDRESS = re.compile(r"[A-Za-z0-9._%+'=-]{1,64}@[A-Za-z0-9.-]{1,180}")
_MESSAGE_ID = re.compile(r"<[A-Za-z0-9._%+$&#!*/=-]{1,200}@[A-Za-z0-9._-]{1,180}>")
_ENTITY = re.compile(rb"(content-(type|language|transfer-encoding)|mime-version):", re.IGNORECASE)
_ROBOTS = re.compile(r"(mailer-daemon|postmaster|(do-?not|no)-?reply)@", re.IGNORECASE)


class Incoming:
    def __init__(self, raw: bytes) -> None:
        self._raw = raw
        # The older policy leaves headers as text, and so cannot fail on a malformed one.
        self._headers = BytesHeaderParser(policy=policy.compat32).parsebytes(raw)

    def _header(self, name: str) -> str:
        """Some programs write Russian into a header as it is, with no encoded words."""
        raw = next(
            (text for key, text in self._headers.raw_items() if key.lower() == name.lower()), ""
        )
        written = raw.encode(errors="surrogateescape")
        try:
            return written.decode().strip()
        except UnicodeDecodeError:
            return written.decode("cp1251", "replace").strip()

    def _address(self, name: str) -> str:
        header = self._header(name)
        address = utils.parseaddr(header)[1] if header.count("(") <= _MOST_COMMENTS else ""
        try:
            address = ascii_address(_decoded(address) if "@=?" in address else address)
        except UnicodeError:
            return ""
        return address if _ADDRESS.fullmatch(address) and "=?" not in address else ""

    @property
    def sender(self) -> str:
        """Where an answer goes; empty if there is no usable address."""
        return self._address("Reply-To") or self._address("From")

    @property
    def id(self) -> str:
        found = _MESSAGE_ID.search(self._header("Message-ID"))
        return found[0] if found else ""

    @property
    def subject(self) -> str:
        return _decoded(self._header("Subject"))

    @property
    def body(self) -> bytes:
        return re.split(rb"\r?\n\r?\n", self._raw, maxsplit=1)[-1]

    @property
    def is_a_reaction(self) -> bool:
        """A bounce, an auto-reply or our own letter: answering could start a loop (RFC 3834)."""
        ours = ascii_address(utils.parseaddr(settings.DEFAULT_FROM_EMAIL)[1]).lower()
        return (
            self._header("Auto-Submitted").lower().startswith("auto-replied")
            or self._header("Return-Path") == "<>"
            or self._headers.get_content_type() == "multipart/report"
            or any(name in self._headers for name in ("X-Autoreply", "X-Autorespond"))
            or self.sender.lower() in ("", ours)
        )

    @property
    def is_automatic(self) -> bool:
        """Sent by a program, which may be a filer's back office or just a newsletter."""
        return (
            self._header("Auto-Submitted").lower() not in ("", "no")
            or self._header("Precedence").lower() in ("bulk", "junk", "list", "auto_reply")
            or "List-Id" in self._headers
            or bool(_ROBOTS.match(self.sender))
        )

    def attachments(self) -> list[tuple[str, bytes]]:
        """Forwarded messages' too, but not the letter's text or the pictures in it."""
        found = []
        for part in message_from_bytes(self._raw, policy=policy.compat32).walk():
            name, kind = _decoded(part.get_filename() or ""), part.get_content_maintype()
            is_decoration = kind == "image" and (
                "Content-ID" in part or part.get_content_disposition() != "attachment"
            )
            if part.is_multipart() or is_decoration or (kind == "text" and not name):
                continue
            if name != "smime.p7s" and isinstance(content := part.get_payload(decode=True), bytes):
                found.append((name or "вложение", content))
        return found

    def signed_files(self) -> list[tuple[str, bytes]]:
        """Of a letter's signed part: its attachments or, with none, its text."""
        parts = message_from_bytes(self._raw, policy=policy.compat32).walk()
        texts = (
            part.get_payload(decode=True)
            for part in parts
            if part.get_content_type() == "text/plain"
        )
        body = [("письмо.txt", text) for text in texts if isinstance(text, bytes) and text.strip()]
        return self.attachments() or body[:1]

    def as_signed(self) -> tuple[bytes, bytes] | None:
        """The first part of a `multipart/signed` letter, byte for byte, and its signature."""
        boundary = self._headers.get_boundary()
        if self._headers.get_content_type() != "multipart/signed" or not boundary:
            return None
        delimiter = (
            b"\r\n--" + re.escape(boundary.encode(errors="replace")) + rb"(?:--)?[ \t]*(?:\r\n|$)"
        )
        # RFC 8551, 3.1.1: what is signed has CRLF line ends, however it has been stored since.
        parts = re.split(delimiter, re.sub(rb"\r?\n", b"\r\n", self._raw))
        signature = message_from_bytes(parts[2]).get_payload(decode=True) if parts[2:] else None
        return (parts[1], signature) if isinstance(signature, bytes) and signature else None


def is_entity(content: bytes) -> bool:
    """Whether it is a part of a letter, with that part's headers."""
    return bool(_ENTITY.match(content))


def _decoded(header: str) -> str:
    # A header that cannot be decoded is shown as it is; it must not hold up the mailbox.
    with suppress(Exception):
        header = str(policy.default.header_fetch_parse("Subject", " ".join(header.split())[:2000]))
    return printable(" ".join(header.split()), 200)
