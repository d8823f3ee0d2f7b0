"""Identifies the caller of a web service by its token or its TLS client certificate."""

from urllib.parse import unquote

from django.http import HttpRequest

from portal.crypto import armour, certificates, trust
from portal.crypto.libcrypto import CryptoError
from portal.formats.problems import Refusal, Rule
from portal.parties import tokens
from portal.parties.actors import Actor, actor_for, actors_of
from portal.web.guards import is_proxied
from portal.workdays import clock

ANONYMOUS = Rule(
    "access.anonymous", "Нужен зарегистрированный клиентский сертификат TLS или действующий токен."
)


def actors_behind(request: HttpRequest) -> list[Actor]:
    """Returns the caller's actors: one for a token, and maybe several for a certificate."""
    token = tokens.in_header(request.headers.get("Authorization", ""))
    if token and token.allows(token.Scope.READ):
        return [actor_for(token.person, token.organisation, clock.today())]
    # A certificate is public. Only the proxy that ended the TLS connection knows that the caller
    # also holds its key, and only that proxy knows the secret.
    if not is_proxied(request):
        raise Refusal(ANONYMOUS())
    pem = unquote(request.headers.get("X-Client-Certificate", "")).encode(errors="replace")
    try:
        certificate = certificates.load(next(iter(armour.blocks(pem)), b""))
    except CryptoError:
        raise Refusal(ANONYMOUS()) from None
    return actors_of(trust.owner(certificate, clock.now(), ()).person, clock.today())
