"""Mail servers, as their URLs in the settings describe them."""

import ssl
from dataclasses import dataclass
from typing import Self
from urllib.parse import unquote, urlsplit

TIMEOUT_SECONDS = 30


@dataclass(frozen=True)
class Server:
    """The address, login and encryption of an SMTP or IMAP server.

    `smtps://` and `imaps://` use TLS, `…+starttls://` upgrades to it, and a bare scheme has none.
    """

    host: str
    port: int
    user: str
    password: str
    path: str
    tls: bool
    starttls: bool

    @classmethod
    def from_url(cls, url: str) -> Self:
        parts = urlsplit(url)
        ports = {"smtp": 25, "smtp+starttls": 587, "smtps": 465}
        ports |= {"imap": 143, "imap+starttls": 143, "imaps": 993}
        if parts.scheme not in ports or not parts.hostname:
            raise ValueError(f"a mail server's URL needs a host and one of: {', '.join(ports)}")
        return cls(
            parts.hostname,
            parts.port or ports[parts.scheme],
            unquote(parts.username or ""),
            unquote(parts.password or ""),
            unquote(parts.path.strip("/")),
            tls=parts.scheme in ("smtps", "imaps"),
            starttls=parts.scheme.endswith("+starttls"),
        )

    @property
    def has_ascii_login(self) -> bool:
        """Checks for an ASCII name and password, the only ones that the standard library sends."""
        return (self.user + self.password).isascii()

    @property
    def plain_login(self) -> bytes:
        """Returns the login for the PLAIN mechanism of RFC 4616, which takes UTF-8."""
        return f"\0{self.user}\0{self.password}".encode()

    @property
    def context(self) -> ssl.SSLContext:
        return ssl.create_default_context()
