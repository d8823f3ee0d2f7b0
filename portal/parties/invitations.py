"""One-time links with which a person sets a password. No password is ever mailed."""

from typing import Any

from django.conf import settings
from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.urls import reverse
from django.utils.encoding import force_bytes
from django.utils.http import urlsafe_base64_encode

from portal.mail import outbox
from portal.parties.models import Person


class _Tokens(PasswordResetTokenGenerator):
    """Makes links that also stop working when the person's sessions are ended."""

    def _make_hash_value(self, user: Any, timestamp: int) -> str:
        ended = user.signed_out_at.timestamp() if user.signed_out_at else ""
        return f"{super()._make_hash_value(user, timestamp)}{ended}"


TOKENS = _Tokens()


def invite(person: Person) -> str:
    """Returns a link for setting a password, and mails it if the person has an address."""
    who = urlsafe_base64_encode(force_bytes(person.pk))
    path = reverse("invitation", args=[who, TOKENS.make_token(person)])
    link = settings.PUBLIC_URL + path
    if person.email:
        context = {"person": person, "link": link}
        outbox.write(person.email, "Приглашение в личный кабинет", "mail/invitation.txt", context)
    return link
