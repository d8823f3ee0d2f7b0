"""What the exchange says: to one participant under its signature, or to everyone."""

from collections.abc import Sequence
from datetime import date

from auctions import REGULATION
from auctions.documents.letters import NOTICE
from auctions.models import Announcement, Participant
from portal.documents import issuing
from portal.documents.kinds import Answer, Case
from portal.documents.models import Outgoing
from portal.formats import schemas
from portal.formats.problems import printable
from portal.mail import outbox
from portal.parties.models import Organisation, Person
from portal.workdays import clock


def _notice(recipient: Organisation, subject: str, text: str) -> Answer:
    values = {
        "number": (number := issuing.new_number()),
        "date": clock.today(),
        "recipient": printable(" ".join(recipient.name.split())),
        "subject": printable(" ".join(subject.split()), 300),
        "text": printable(" ".join(text.split()), 5000),
    }
    return Answer(NOTICE, number, values)


def answer(case: Case, outcome: str) -> Answer:
    """`outcome` is said unless the document was refused."""
    reasons = " ".join(
        f"{case.kind.format.label_of(each.field)}: {each.message}".removeprefix(": ")
        for each in case.errors
    )
    subject = f"{case.kind.format.title}, входящий № {case.document.pk}"
    return _notice(case.actor.sender, subject, f"Отказано. {reasons}" if reasons else outcome)


def tell(participant: Participant, subject: str, text: str) -> Outgoing:
    notice = _notice(participant.organisation, subject, text)
    content = schemas.write_valid(NOTICE, notice.values)
    name = f"{NOTICE.code}_{notice.number[:8]}.xml"
    issued = issuing.issue_file(participant.organisation, REGULATION, NOTICE.code, name, content)
    mail(participant, subject, text, [issued])
    return issued


def mail(
    participant: Participant, subject: str, text: str, issued: Sequence[Outgoing] = ()
) -> None:
    files: dict[str, bytes] = {}
    for each in issued:
        files |= {each.filename: bytes(each.content), f"{each.filename}.sig": bytes(each.signature)}
    context = {"text": text, "has_files": bool(files)}
    outbox.write(participant.email, subject, "mail/auctions.txt", context, files)


def announce(text: str, by: Person | None, day: date | None = None) -> None:
    """6.8: what concerns a trading day is also mailed to every participant."""
    Announcement.objects.create(published_at=clock.now(), day=day, text=text, by=by)
    for participant in Participant.objects.all() if day else ():
        mail(participant, "Сообщение о ходе аукционов", text)
