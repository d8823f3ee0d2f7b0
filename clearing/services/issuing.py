"""Signs and journals the clearing house's documents, and mails them (2.11)."""

import hashlib
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import date
from functools import cached_property, partial
from io import BytesIO

from clearing import REGULATION
from clearing.documents.issued import FORMS
from clearing.documents.outgoing import Form
from clearing.models import Member
from clearing.reports.daily import Report
from portal.books import bulk
from portal.crypto import keyring, mailing
from portal.crypto.certificates import Identity
from portal.documents.exports import copies
from portal.documents.issuing import signing
from portal.documents.issuing.notices import path_to
from portal.documents.issuing.versions import Versions
from portal.documents.models import Outgoing
from portal.formats.declaring.fields import Values
from portal.parties.models import Organisation
from portal.workdays import clock

_IN_LATIN = str.maketrans("ОГКа", "OGKa")
_MOST_FILES_LOOSE = 24


class DocumentIssuer:
    """Signs and journals documents for one unit of work, and mails them when it ends."""

    def __init__(self) -> None:
        self._issued: dict[int | None, list[Outgoing]] = defaultdict(list)

    @cached_property
    def _signer(self) -> Identity:
        return keyring.signer()

    def report(self, to: Organisation, form: Form, day: date, values: Values) -> Outgoing:
        return self.reports(day, [(to, form, values)])[0]

    def reports(self, day: date, built: Iterable[Report]) -> list[Outgoing]:
        """Issues a day's reports. Each supersedes its addressee's earlier one of that kind."""
        fresh = [
            self._signed(
                to, form.code, day, _filename(form, to, day), signing.new_number(), form.write(own)
            )
            for to, form, own in built
        ]
        self._issue(day, fresh, superseding=True)
        return fresh

    def numbered(self, to: Organisation, form: Form, values: Callable[[str], Values]) -> Outgoing:
        """Issues a notice under its form's next number of the day, which `values` is given."""
        today = clock.today()
        number = f"{today:%y%m%d}-{Outgoing.objects.filter(date=today, kind=form.code).count() + 1}"
        content = form.write(values(number))
        fresh = self._signed(to, form.code, today, _filename(form, to, number), number, content)
        self._issue(today, [fresh])
        return fresh

    def reissue(self, to: Organisation, earlier: Outgoing) -> Outgoing:
        """Issues the same bytes again under a new signature."""
        number, content = signing.new_number(), bytes(earlier.content)
        fresh = self._signed(to, earlier.kind, earlier.date, earlier.filename, number, content)
        self._issue(earlier.date, [fresh])
        return fresh

    def _signed(
        self, to: Organisation, kind: str, day: date, filename: str, number: str, content: bytes
    ) -> Outgoing:
        return signing.prepare(
            to.pk,
            REGULATION,
            kind,
            day,
            filename,
            content,
            signer=self._signer,
            number=number,
            fingerprint=hashlib.sha256(content).hexdigest(),
        )

    def _issue(self, day: date, fresh: list[Outgoing], *, superseding: bool = False) -> None:
        """Journals the documents.

        A file's name holds its kind and addressee, so versions go by name.
        """
        namesakes = Outgoing.objects.filter(
            date=day,
            kind__in={each.kind for each in fresh},
            principal__in={each.principal_id for each in fresh},
            filename__in=[each.filename for each in fresh],
        )
        versions = Versions(namesakes)
        if superseding:
            versions.supersede_the_rest()
        for each in fresh:
            each.version = versions.next_for(each.filename)
            if FORMS[each.kind].is_mailed:
                self._issued[each.principal_id].append(each)
        bulk.insert(fresh)

    def mail(self) -> None:
        """Writes one letter to each addressee, with all that has been issued to it."""
        issued, self._issued = self._issued, defaultdict(list)
        members = Member.objects.filter(pk__in=issued).exclude(email="")
        for member in members.select_related("organisation") if issued else ():
            own = issued[member.pk]
            codes = ", ".join(dict.fromkeys(each.kind for each in own if not each.kind.isascii()))
            subject = f"Документы клиринговой организации: {codes}".rstrip(": ")
            mailing.write(
                member.organisation,
                member.email,
                subject,
                "mail/clearing.txt",
                {"issued": own[:100]},
                partial(_files, own),
                path_to(own),
            )


def _filename(form: Form, to: Organisation, mark: date | str) -> str:
    return f"{form.code.translate(_IN_LATIN)}_{to.code}_{mark}.xml"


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
