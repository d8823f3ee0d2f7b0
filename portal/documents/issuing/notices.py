"""Builds and mails notices in plain words, where a regulation gives them no format of their own.

They are signed in `signing.py`.
"""

from collections.abc import Sequence

from django.urls import reverse

from portal.crypto import mailing
from portal.documents import kinds
from portal.documents.issuing import signing
from portal.documents.kinds import Answer, Case
from portal.documents.models import Outgoing
from portal.formats.declaring.declaration import Format, Group
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Date, Text
from portal.formats.interchange import schemas
from portal.formats.problems import printable
from portal.mail import outbox
from portal.parties.models import Organisation
from portal.workdays import clock

_FIELDS = (
    Field("number", "Номер", Text(50)),
    Field("date", "Дата", Date()),
    Field("recipient", "Получатель", Text(500)),
    Field("subject", "Тема", Text(300)),
    Field("text", "Содержание", Text(5000)),
)
NOTICE = Format("ExchangeNotice", "Уведомление биржи", "", (Group("Уведомление", _FIELDS),))
KIND = kinds.OutgoingKind(NOTICE.code, NOTICE.title, NOTICE)


def _notice(recipient: Organisation, subject: str, text: str) -> Answer:
    values = {
        "number": (number := signing.new_number()),
        "date": clock.today(),
        "recipient": printable(" ".join(recipient.name.split())),
        "subject": printable(" ".join(subject.split()), 300),
        "text": printable(" ".join(text.split()), 5000),
    }
    return Answer(NOTICE, number, values)


def answer(case: Case, outcome: str) -> Answer:
    """Returns a notice that answers a document with `outcome` and its warnings, or its errors."""
    format = case.kind.format
    remarks = " ".join(
        f"{format.label_of(each.field, each.item)}: {each.message}".removeprefix(": ")
        for each in case.errors or case.warnings
    )
    subject = f"{format.title}, входящий № {case.document.pk}"
    return _notice(
        case.actor.sender, subject, f"{'Отказано.' if case.errors else outcome} {remarks}"
    )


def issue(recipient: Organisation, regulation: str, subject: str, text: str) -> Outgoing:
    """Signs a notice and saves it in the outgoing journal."""
    notice = _notice(recipient, subject, text)
    content, name = schemas.write_valid(NOTICE, notice.values), f"notice_{notice.number[:8]}.xml"
    return signing.issue_file(recipient, regulation, NOTICE.code, name, content)


def mail(address: str, subject: str, text: str, issued: Sequence[Outgoing] = ()) -> None:
    """Queues a letter with issued documents attached.

    The documents must all be one organisation's, and go with the protection that it has chosen.
    """

    def files() -> dict[str, bytes]:
        return {name: content for each in issued for name, content in each.files.items()}

    template, context = "mail/notice.txt", {"text": text, "has_files": bool(issued)}
    if owner := next((each.recipient for each in issued if each.recipient), None):
        mailing.write(owner, address, subject, template, context, files, path_to(issued))
    else:
        outbox.write(address, subject, template, context, files())


def path_to(issued: Sequence[Outgoing]) -> str:
    """Returns the path of the page on which the addressee finds these documents."""
    return reverse("outgoing", args=[issued[0].pk]) if len(issued) == 1 else reverse("inbox")
