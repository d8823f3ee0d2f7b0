"""Converts addresses with Cyrillic domains to the ASCII form that the protocols need."""

from urllib.parse import urlsplit

from django.utils.encoding import iri_to_uri


def ascii_domain(domain: str) -> str:
    """Returns the domain in IDNA, and raises `UnicodeError` if it cannot be a domain."""
    return domain if domain.isascii() else domain.encode("idna").decode()


def ascii_address(address: str) -> str:
    mailbox, at, domain = address.rpartition("@")
    return mailbox + at + ascii_domain(domain)


def ascii_url(url: str) -> str:
    parts = urlsplit(url)
    host, colon, port = parts.netloc.partition(":")
    return iri_to_uri(parts._replace(netloc=ascii_domain(host) + colon + port).geturl())
