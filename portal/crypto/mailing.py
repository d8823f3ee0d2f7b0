"""Mails issued documents as their organisation chose: in clear, encrypted, or as a link."""

import zipfile
from collections.abc import Callable, Mapping
from io import BytesIO
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from portal.crypto import cms, trust
from portal.crypto.libcrypto import CryptoError
from portal.crypto.models import PersonalCertificate
from portal.mail import outbox
from portal.parties import security_letters
from portal.parties.models import Mandate, Organisation, Person
from portal.workdays import clock

Protection = Organisation.MailProtection


def _held_by(organisation: Organisation) -> QuerySet[PersonalCertificate]:
    mandates = Mandate.objects.in_force(clock.today()).filter(organisation=organisation)
    return PersonalCertificate.objects.select_related("person").filter(
        status=PersonalCertificate.Status.APPROVED,
        person__is_active=True,
        person__in=mandates.values("person"),
    )


def _is_usable(record: PersonalCertificate) -> bool:
    certificate = record.certificate
    if not certificate.may_encrypt or trust.problem_with(certificate, clock.now()):
        return False
    try:
        cms.encrypt(b"trial", certificate)
    except CryptoError:
        return False
    return True


def usable_certificates(organisation: Organisation) -> list[PersonalCertificate]:
    return list(filter(_is_usable, _held_by(organisation).order_by("person", "id")))


def chosen_certificate(organisation: Organisation) -> PersonalCertificate | None:
    """Returns the certificate to encrypt to, or None if there is none or it is no longer usable."""
    if organisation.mail_protection != Protection.ENCRYPTED:
        return None
    record = _held_by(organisation).filter(fingerprint=organisation.mail_certificate).first()
    return record if record and _is_usable(record) else None


@transaction.atomic
def choose(
    organisation_id: int, protection: str, record: PersonalCertificate | None, by: Person
) -> None:
    """Saves how documents are mailed, and warns the organisation if they are now less protected."""
    organisation = Organisation.objects.select_for_update(no_key=True).get(pk=organisation_id)
    before = organisation.mail_protection, organisation.mail_certificate
    after = protection, record.fingerprint if record else ""
    organisation.mail_protection, organisation.mail_certificate = after
    organisation.save(update_fields=["mail_protection", "mail_certificate"])
    # Another certificate weakens it too, since someone new can then read the letters.
    if after != before and before[0] != Protection.CLEAR and protection != Protection.LINK:
        security_letters.report_mail_protection(organisation, record.person if record else None, by)


def write(
    organisation: Organisation,
    address: str,
    subject: str,
    template: str,
    context: Mapping[str, Any],
    files: Callable[[], Mapping[str, bytes]],
    path: str,
) -> None:
    """Queues a letter with documents, protected in the way that the organisation chose.

    The template may quote the documents, so only a clear letter uses it. Any other letter links to
    `path`, the page that shows them.
    """
    if organisation.mail_protection == Protection.CLEAR:
        outbox.write(address, subject, template, context, files())
        return
    record, attached = chosen_certificate(organisation), {}
    if record:
        attached["documents.zip.enc"] = cms.encrypt(_archive(files()), record.certificate)
    protected_context = {
        "path": path,
        "record": record,
        "is_fallback": not record and organisation.mail_protection == Protection.ENCRYPTED,
    }
    outbox.write(address, subject, "mail/protected.txt", protected_context, attached)


def _archive(files: Mapping[str, bytes]) -> bytes:
    with zipfile.ZipFile(out := BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return out.getvalue()
