"""What the exchange says: to one participant under its signature, or to everyone."""

from datetime import date

from auctions import REGULATION
from auctions.models import Announcement, Participant
from portal.documents.issuing import notices
from portal.documents.models import Outgoing
from portal.parties.models import Person
from portal.workdays import clock


def notify(participant: Participant, subject: str, text: str) -> Outgoing:
    issued = notices.issue(participant.organisation, REGULATION, subject, text)
    notices.mail(participant.email, subject, text, [issued])
    return issued


def announce(text: str, by: Person | None, day: date | None = None) -> None:
    """6.8: what concerns a trading day is also mailed to every participant."""
    Announcement.objects.create(published_at=clock.now(), day=day, text=text, by=by)
    for participant in Participant.objects.all() if day else ():
        notices.mail(participant.email, "Сообщение о ходе аукционов", text)
