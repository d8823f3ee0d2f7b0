"""One-time codes (TOTP), and the recovery codes that stand in for them."""

import os

from django.conf import settings
from django.db import transaction
from django_otp.plugins.otp_static.models import StaticDevice, StaticToken

from portal.parties import encryption
from portal.parties.models import Authenticator, Person

RECOVERY_CODES = 10
_SECRET_BYTES = 20


def is_on(person: Person) -> bool:
    return bool(Authenticator.objects.filter(user=person, confirmed=True).exists())


def is_required(person: Person) -> bool:
    return person.is_staff and not settings.SANDBOX


def pending_device(person: Person) -> Authenticator:
    found: Authenticator | None = Authenticator.objects.filter(user=person, confirmed=False).first()
    return found or Authenticator.objects.create(
        user=person, confirmed=False, name="app", key=encryption.encrypt(os.urandom(_SECRET_BYTES))
    )


@transaction.atomic
def turn_on(person: Person, code: str) -> list[str] | None:
    """Confirms the pending device and returns new recovery codes, or None if the code is wrong."""
    device = Authenticator.objects.select_for_update().get(pk=pending_device(person).pk)
    if not device.verify_token(_tidy(code)):
        return None
    device.confirmed = True
    device.save()
    spare = StaticDevice.objects.create(user=person, name="recovery")
    codes = [StaticToken.random_token() for _ in range(RECOVERY_CODES)]
    for each in codes:
        spare.token_set.create(token=encryption.digest(each))
    return codes


@transaction.atomic
def verify(person: Person, code: str) -> bool:
    """Checks a one-time code or a recovery code.

    Each code works once, and each wrong one doubles the wait before the next try.
    """
    code = _tidy(code)
    model = Authenticator if code.isdecimal() and len(code) == 6 else StaticDevice
    devices = model.objects.filter(user=person, confirmed=True).select_for_update()
    stored = code if model is Authenticator else encryption.digest(code)
    return any(each.verify_token(stored) for each in devices)


@transaction.atomic
def turn_off(person: Person) -> None:
    for model in (Authenticator, StaticDevice):
        model.objects.filter(user=person).delete()


@transaction.atomic
def encrypt_old_secrets() -> None:
    """Protects the secrets and recovery codes that an earlier release stored in clear.

    No migration does this, because the key password must be checked first.
    """
    for device in Authenticator.objects.select_for_update():
        if not encryption.is_encrypted(device.key):
            device.key = encryption.encrypt(device.bin_key)
            device.save(update_fields=["key"])
    for code in StaticToken.objects.filter(token__regex=r"^.{8}$").select_for_update():
        code.token = encryption.digest(code.token)
        code.save(update_fields=["token"])


def _tidy(code: str) -> str:
    return "".join(code.split()).lower()
