"""Reads an incoming message. Anyone may have written it, so any part may be malformed."""

import re
from collections.abc import Iterator
from contextlib import suppress
from email import message_from_bytes, policy, utils
from email.message import Message
from email.parser import BytesHeaderParser

from django.conf import settings

from portal.formats import encoding
from portal.formats.problems import printable
from portal.formats.reading.containers.archives import file_name
from portal.mail import tnef
from portal.web.addresses import ascii_address

# The standard library parses nested comments in an address by recursion.
_MOST_COMMENTS = 20
_ADDRESS = re.compile(r"[A-Za-z0-9._%+'=-]{1,64}@[A-Za-z0-9.-]{1,180}")
_MESSAGE_ID = re.compile(r"<[A-Za-z0-9._%+$&#!*/=-]{1,200}@[A-Za-z0-9._-]{1,180}>")
_ENTITY = re.compile(
    rb"(?:[a-z][a-z0-9-]*:.*\n(?:[ \t].*\n)*)*?"
    rb"(?:content-(?:type|language|transfer-encoding)|mime-version):",
    re.IGNORECASE,
)
_BASE64 = re.compile(rb"[A-Za-z0-9+/\s]*+[=\s]*+")
_ROBOTS = re.compile(r"(mailer-daemon|postmaster|(do-?not|no)-?reply)@", re.IGNORECASE)


class Incoming:
    """A received message, or a MIME part of one, with its headers and its files."""

    def __init__(self, raw: bytes) -> None:
        self._raw = raw
        # The older policy leaves headers as text, and so cannot fail on a malformed one.
        self._headers = BytesHeaderParser(policy=policy.compat32).parsebytes(raw)

    def _header(self, name: str) -> str:
        """Returns a header's text. Some programs write Russian there without encoded words."""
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
        """Returns the address for an answer, or "" if there is no usable one."""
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
        """Checks for a bounce, an auto-reply or our own letter.

        Answering one of those could start a loop (RFC 3834).
        """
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
        """Checks whether a program sent it, be that a filer's back office or a newsletter."""
        return (
            self._header("Auto-Submitted").lower() not in ("", "no")
            or self._header("Precedence").lower() in ("bulk", "junk", "list", "auto_reply")
            or "List-Id" in self._headers
            or bool(_ROBOTS.match(self.sender))
        )

    def attachments(self) -> list[tuple[str, bytes]]:
        """Returns the names and contents of the attached files, also of forwarded messages.

        The letter's text and the pictures in it are left out.
        """
        found = []
        for part in _leaves(message_from_bytes(self._raw, policy=policy.compat32)):
            name, kind = _name_of(part), part.get_content_maintype()
            is_attached = part.get_content_disposition() == "attachment"
            is_decoration = kind == "image" and ("Content-ID" in part or not is_attached)
            # A gateway may repack a signed letter, and leave its signature as an attachment.
            if name == "smime.p7s" and part.get_content_subtype().endswith("pkcs7-signature"):
                continue
            if is_decoration or (kind == "text" and not (name or is_attached)):
                continue
            if isinstance(content := part.get_payload(decode=True), bytes):
                found += _unpacked(name, content)
        return [(file_name(" ".join(name.split())) or "вложение", each) for name, each in found]

    def signed_files(self) -> list[tuple[str, bytes]]:
        """Returns the attachments of a letter's signed part or, if it has none, its text."""
        parts = message_from_bytes(self._raw, policy=policy.compat32).walk()
        texts = (
            part.get_payload(decode=True)
            for part in parts
            if part.get_content_type() == "text/plain"
        )
        body = [("письмо.txt", text) for text in texts if isinstance(text, bytes) and text.strip()]
        return self.attachments() or body[:1]

    def as_signed(self, *, exact: bool = False) -> tuple[bytes, bytes] | None:
        """Returns the first part of a `multipart/signed` letter, byte for byte, and its signature.

        By RFC 8551, 3.1.1, what is signed has CRLF line ends, however it has been stored since.
        With `exact` they are left as they are, as a signer in binary mode saw them.
        """
        if self._headers.get_content_type() != "multipart/signed" or not self._delimiter:
            return None
        raw = self._raw if exact else re.sub(rb"\r?\n", b"\r\n", self._raw)
        end = b"\r\n" if self._delimiter + b"\r\n" in raw or not exact else b"\n"
        parts = re.split(
            rb"%s%s(?:--)?[ \t]*(?:%s|$)" % (end, re.escape(self._delimiter), end), raw
        )
        signature = message_from_bytes(parts[2]).get_payload(decode=True) if parts[2:] else None
        return (parts[1], signature) if isinstance(signature, bytes) and signature else None

    @property
    def _delimiter(self) -> bytes:
        boundary = self._headers.get_boundary()
        return b"--" + boundary.encode(errors="replace") if boundary else b""

    @property
    def has_parts(self) -> bool:
        return self._headers.get_content_maintype() == "multipart"

    @property
    def has_trailer(self) -> bool:
        """Checks whether anything follows the message's last part, or its base64."""
        if self.has_parts:
            return not self._raw.rstrip(b"\0\t\r\n ").endswith(self._delimiter + b"--")
        is_base64 = self._header("Content-Transfer-Encoding").lower() == "base64"
        return is_base64 and not _BASE64.fullmatch(self.body)


def is_entity(content: bytes) -> bool:
    """Checks whether the content is a letter, or a part of one with that part's headers."""
    return bool(_ENTITY.match(content, 0, 100_000))


def _leaves(message: Message) -> Iterator[Message]:
    """Yields the parts that hold content, except the signatures of this and forwarded letters."""
    signatures: set[int] = set()
    for part in message.walk():
        if not part.is_multipart():
            if id(part) not in signatures:
                yield part
        elif part.get_content_type() == "multipart/signed":
            inner = part.get_payload()
            signatures.update(map(id, inner[1:2] if isinstance(inner, list) else ()))


def _name_of(part: Message) -> str:
    """Returns a part's file name.

    It may be in encoded words, in the form of RFC 2231, or in bare bytes of any encoding.
    """
    # As Latin-1, the bytes come through the standard library's parser unchanged.
    headers = Message()
    for key, text in part.raw_items():
        headers[key] = text.encode(errors="surrogateescape").decode("latin-1")
    name = headers.get_param("filename", header="Content-Disposition") or headers.get_param("name")
    charset, text = (
        (name[0], utils.unquote(name[2])) if isinstance(name, tuple) else ("", name or "")
    )
    written = text.encode("latin-1", "replace")
    with suppress(LookupError, ValueError):
        return written.decode(charset or "")
    return _from_words(written.decode(encoding.code_page(written), "replace"))


def _unpacked(name: str, content: bytes) -> list[tuple[str, bytes]]:
    """Returns the files inside a `winmail.dat`, or any other file as it is.

    A damaged `winmail.dat` is also returned as it is, so that its sender hears of it.
    """
    if content.startswith(tnef.MAGIC):
        with suppress(ValueError):
            return tnef.attachments(content)
    return [(name, content)]


def _decoded(header: str) -> str:
    return printable(" ".join(_from_words(header).split()), 200)


def _from_words(header: str) -> str:
    # A header that cannot be decoded is shown as it is; it must not hold up the mailbox.
    with suppress(Exception):
        return str(policy.default.header_fetch_parse("Subject", " ".join(header.split())[:2000]))
    return header
