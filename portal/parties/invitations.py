"""One-time links with which a person sets a password. No password is ever mailed."""

from django.conf import settings
from django.contrib.auth.tokens import default_token_generator
from django.urls import reverse
from django.utils.encoding import force_bytes
from django.utils.http import urlsafe_base64_encode

from portal.mail import outbox
from portal.parties.models import Person


def invite(person: Person) -> str:
    who = urlsafe_base64_encode(force_bytes(person.pk))
    path = reverse("invitation", args=[who, default_token_generator.make_token(person)])
    link = settings.PUBLIC_URL + path
    if person.email:
        context = {"person": person, "link": link}
        outbox.write(person.email, "Приглашение в личный кабинет", "mail/invitation.txt", context)
    return link
