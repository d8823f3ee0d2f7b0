"""Takes the files that representatives bring on media (3.7.4)."""

from otcregistry.rules import service_hours
from portal.documents.intake import receiving
from portal.documents.intake.items import File
from portal.documents.models import Channel, Submission
from portal.formats.problems import Refusal
from portal.parties.actors import actor_for
from portal.parties.models import Mandate, Person
from portal.workdays import clock
from portal.workdays.calendar import Calendar


def is_open() -> bool:
    now = clock.now()
    return service_hours.reception_is_open(now, Calendar.load().is_working(now.date()))


def take_media(file: File, bearer: Mandate, by: Person, key: str) -> Submission:
    """Stores a file as sent by the representative who brought it, whose mandate is `bearer`."""
    if not is_open():
        raise Refusal(service_hours.RECEPTION_CLOSED())
    assert bearer.person is not None
    actor = actor_for(bearer.person, bearer.organisation, clock.today())
    entry = receiving.prepare(
        receiving.Arrival.of(file), actor, Channel.MEDIA, key=f"media:{key}", registered_by=by
    )
    return receiving.store(entry)
