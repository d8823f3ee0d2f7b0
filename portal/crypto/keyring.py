"""The portal's own keys, which the database holds encrypted with a password kept elsewhere."""

from dataclasses import replace
from datetime import timedelta
from functools import lru_cache

from django.conf import settings
from django.db import transaction

from portal.crypto import certificates, issuing, trust
from portal.crypto.certificates import Identity, PrivateKey
from portal.crypto.models import PortalKey
from portal.parties import exchange
from portal.reference import cache
from portal.workdays import clock

SELF_SIGNED_FOR = timedelta(days=5 * 365)


@lru_cache(maxsize=64)
def _unlock(der: bytes, encrypted_key: bytes) -> Identity:
    key = PrivateKey.from_pem(encrypted_key, settings.KEY_PASSWORD)
    return Identity(certificates.load(der), key)


@cache.cached
def signer() -> Identity:
    """Returns the key with which the portal signs now."""
    der, key = PortalKey.objects.values_list("der", "encrypted_key").get(is_current=True)
    identity = _unlock(bytes(der), bytes(key))
    return replace(identity, issuers=trust.issuers_of(identity.certificate))


@cache.cached
def recipients() -> list[Identity]:
    """Returns every key that an envelope may be encrypted to, the current one first."""
    keys = PortalKey.objects.order_by("-is_current", "-id").values_list("der", "encrypted_key")
    return [_unlock(bytes(der), bytes(key)) for der, key in keys]


@transaction.atomic
def rotate_to(identity: Identity) -> None:
    """Makes this the current key. Earlier keys are kept."""
    if not settings.KEY_PASSWORD:
        raise RuntimeError("CABINET_KEY_PASSWORD is not set")
    PortalKey.objects.filter(is_current=True).update(is_current=False)
    PortalKey.objects.update_or_create(
        fingerprint=identity.certificate.fingerprint,
        defaults={
            "der": identity.certificate.der,
            "encrypted_key": identity.key.to_pem(settings.KEY_PASSWORD),
            "is_current": True,
            "added_at": clock.now(),
        },
    )


def self_signed(suite: str) -> Identity:
    # A sandbox's clock may be far from the real one, by which recipients check certificates.
    earlier, later = sorted((clock.now(), clock.real_now()))
    valid = (earlier - timedelta(days=1), later + SELF_SIGNED_FOR)
    return issuing.issue(exchange.name(), suite, valid)
