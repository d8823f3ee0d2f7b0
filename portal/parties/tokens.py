"""API tokens. Only a digest is stored: a token is long and random, so a fast hash is enough."""

import hashlib
import secrets
from datetime import timedelta

from portal.parties.models import ApiToken, Organisation, Person
from portal.reference import cache
from portal.workdays import clock


def digest_of(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def issue(
    person: Person,
    organisation: Organisation,
    name: str,
    *,
    scopes: list[str] | None = None,
    days: int | None = None,
) -> str:
    """Creates a token and returns its secret, which cannot be read again later."""
    secret = "cab_" + secrets.token_urlsafe(32)
    ApiToken.objects.create(
        person=person,
        organisation=organisation,
        name=name,
        digest=digest_of(secret),
        ending=secret[-4:],
        issued_at=clock.now(),
        scopes=scopes,
        expires_at=clock.real_now() + timedelta(days) if days else None,
    )
    return secret


def in_header(authorization: str) -> ApiToken | None:
    """Returns the token that an `Authorization` header names, if it is still good."""
    scheme, _, secret = authorization.partition(" ")
    if scheme.lower() != "bearer":
        return None
    token = _usable(digest_of(secret.strip()))
    return None if token and token.expires_at and token.expires_at <= clock.real_now() else token


@cache.cached
def _usable(digest: str) -> ApiToken | None:
    usable = ApiToken.objects.filter(digest=digest, revoked_at=None, person__is_active=True)
    return usable.select_related("person", "organisation").first()
