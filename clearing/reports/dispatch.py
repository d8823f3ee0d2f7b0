"""Signing and journalling the clearing house's documents, and mailing them (2.11)."""

import hashlib
import zipfile
from collections import defaultdict
from collections.abc import Callable
from datetime import date
from functools import cached_property
from io import BytesIO

from django.db.models import Max

from clearing import REGULATION
from clearing.documents import notices, reports
from clearing.documents.outgoing import Form
from clearing.models import Member
from portal.crypto import cms, keyring
from portal.crypto.certificates import Identity
from portal.documents import copies, issuing
from portal.documents.models import Outgoing
from portal.formats.declaration import Values
from portal.mail import outbox
from portal.parties.models import Organisation
from portal.workdays import clock

FORMS = {each.code: each for each in (*reports.ALL, *notices.ALL)}
_IN_LATIN = str.maketrans("ОГКа", "OGKa")
_MOST_FILES_LOOSE = 24


class Dispatch:
    def __init__(self) -> None:
        self._issued: dict[int, list[Outgoing]] = defaultdict(list)

    @cached_property
    def _signer(self) -> Identity:
        return keyring.signer()

    def report(self, to: Organisation, form: Form, day: date, values: Values) -> Outgoing:
        """One of its kind a day: another supersedes it."""
        filename = f"{form.code.translate(_IN_LATIN)}_{to.code}_{day}.xml"
        same = Outgoing.objects.filter(date=day, kind=form.code, principal=to, superseded_at=None)
        same.update(superseded_at=clock.now())
        return self._issue(to, form.code, day, filename, issuing.new_number(), form.write(values))

    def numbered(self, to: Organisation, form: Form, values: Callable[[str], Values]) -> Outgoing:
        """`values` is given its outgoing number."""
        today = clock.today()
        number = f"{today:%y%m%d}-{Outgoing.objects.filter(date=today, kind=form.code).count() + 1}"
        filename = f"{form.code.translate(_IN_LATIN)}_{to.code}_{number}.xml"
        return self._issue(to, form.code, today, filename, number, form.write(values(number)))

    def again(self, to: Organisation, earlier: Outgoing) -> Outgoing:
        """The same bytes under a new signature."""
        content = bytes(earlier.content)
        return self._issue(
            to, earlier.kind, earlier.date, earlier.filename, issuing.new_number(), content
        )

    def _issue(
        self, to: Organisation, kind: str, day: date, filename: str, number: str, content: bytes
    ) -> Outgoing:
        same = Outgoing.objects.filter(date=day, kind=kind, principal=to, filename=filename)
        outgoing = Outgoing.objects.create(
            recipient=to,
            principal=to,
            regulation=REGULATION,
            kind=kind,
            number=number,
            date=day,
            issued_at=clock.now(),
            filename=filename,
            content=content,
            signature=cms.sign(content, self._signer, detached=True),
            version=same.aggregate(last=Max("version", default=0))["last"] + 1,
            fingerprint=hashlib.sha256(content).hexdigest(),
        )
        if FORMS[kind].is_mailed:
            self._issued[to.pk].append(outgoing)
        return outgoing

    def mail(self) -> None:
        """One letter for each addressee."""
        issued, self._issued = self._issued, defaultdict(list)
        for member in Member.objects.filter(pk__in=issued).exclude(email="") if issued else ():
            own = issued[member.pk]
            codes = ", ".join(dict.fromkeys(each.kind for each in own if not each.kind.isascii()))
            subject = f"Документы клиринговой организации: {codes}".rstrip(": ")
            outbox.write(
                member.email, subject, "mail/clearing.txt", {"issued": own[:100]}, _files(own)
            )


def _files(issued: list[Outgoing]) -> dict[str, bytes]:
    files: dict[str, bytes] = {}
    for each in issued:
        files |= each.files
        if FORMS[each.kind].is_paper:
            files[each.filename.removesuffix(".xml") + ".pdf"] = copies.report_as_pdf(each)
    if len(files) <= _MOST_FILES_LOOSE:
        return files
    with zipfile.ZipFile(out := BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return {"reports.zip": out.getvalue()}
