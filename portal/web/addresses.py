"""Addresses with Cyrillic domains, in the ASCII form that the protocols need."""

from urllib.parse import urlsplit

from django.utils.encoding import iri_to_uri


def ascii_domain(domain: str) -> str:
    """Raises `UnicodeError` for what can be no domain."""
    return domain if domain.isascii() else domain.encode("idna").decode()


def ascii_address(address: str) -> str:
    mailbox, at, domain = address.rpartition("@")
    return mailbox + at + ascii_domain(domain)


def ascii_url(url: str) -> str:
    parts = urlsplit(url)
    host, colon, port = parts.netloc.partition(":")
    return iri_to_uri(parts._replace(netloc=ascii_domain(host) + colon + port).geturl())
