"""One-time codes (TOTP), and the recovery codes that stand in for them."""

from django.conf import settings
from django.db import transaction
from django_otp.plugins.otp_static.models import StaticDevice, StaticToken
from django_otp.plugins.otp_totp.models import TOTPDevice

from portal.parties.models import Person

RECOVERY_CODES = 10


def is_on(person: Person) -> bool:
    return bool(TOTPDevice.objects.filter(user=person, confirmed=True).exists())


def is_required(person: Person) -> bool:
    return person.is_staff and not settings.SANDBOX


def pending_device(person: Person) -> TOTPDevice:
    found = TOTPDevice.objects.filter(user=person, confirmed=False).first()
    return found or TOTPDevice.objects.create(user=person, confirmed=False, name="app")


@transaction.atomic
def turn_on(person: Person, code: str) -> list[str] | None:
    """The recovery codes, if the code is right."""
    device = TOTPDevice.objects.select_for_update().get(pk=pending_device(person).pk)
    if not device.verify_token(_tidy(code)):
        return None
    device.confirmed = True
    device.save()
    spare = StaticDevice.objects.create(user=person, name="recovery")
    return [
        spare.token_set.create(token=StaticToken.random_token()).token
        for _ in range(RECOVERY_CODES)
    ]


@transaction.atomic
def verify(person: Person, code: str) -> bool:
    """Each code works once, and each wrong one doubles the wait before the next try."""
    code = _tidy(code)
    model = TOTPDevice if code.isdecimal() and len(code) == 6 else StaticDevice
    devices = model.objects.filter(user=person, confirmed=True).select_for_update()
    return any(each.verify_token(code) for each in devices)


@transaction.atomic
def turn_off(person: Person) -> None:
    for model in (TOTPDevice, StaticDevice):
        model.objects.filter(user=person).delete()


def _tidy(code: str) -> str:
    return "".join(code.split()).lower()
