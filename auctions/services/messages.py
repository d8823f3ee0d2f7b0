"""Sends the exchange's signed notices to one participant, and its announcements to everyone."""

from datetime import date

from auctions import REGULATION
from auctions.models import Announcement, Participant
from portal.documents.issuing import notices
from portal.documents.models import Outgoing
from portal.parties.models import Person
from portal.workdays import clock


def notify(participant: Participant, subject: str, text: str) -> Outgoing:
    """Issues a signed notice to the participant and mails it."""
    issued = notices.issue(participant.organisation, REGULATION, subject, text)
    notices.mail(participant.email, subject, text, [issued])
    return issued


def announce(text: str, by: Person | None, day: date | None = None) -> None:
    """Publishes an announcement. One about a trading day is also mailed to everyone (6.8)."""
    Announcement.objects.create(published_at=clock.now(), day=day, text=text, by=by)
    for participant in Participant.objects.all() if day else ():
        notices.mail(participant.email, "Сообщение о ходе аукционов", text)
