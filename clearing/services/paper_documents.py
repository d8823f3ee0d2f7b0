"""Takes a paper document at the reception, and journals what staff key in from it (2.9)."""

from dataclasses import replace

from django.db import transaction

from clearing.models import Order
from clearing.rules.orders import ORDER_ENDED
from clearing.rules.timetable import RECEPTION_CLOSED
from clearing.services.schedule import Schedule
from portal.documents.intake import receiving, scans
from portal.documents.intake.items import File
from portal.documents.kinds import Case, Kind
from portal.documents.models import Channel, Document, Submission
from portal.formats.declaring.content import Content
from portal.formats.interchange import xml
from portal.formats.problems import Refusal, printable
from portal.parties.actors import Actor, actor_for
from portal.parties.models import Mandate, Person
from portal.workdays import clock


def take_paper(scan: File, bearer: Mandate, by: Person, key: str) -> Submission:
    """Journals a scan as a paper to key in. `bearer` is the mandate of the person who signed it."""
    now, scan = clock.now(), replace(scan, name=printable(scan.name, 255))
    if not Schedule().is_within(now, "desk_opens", "desk_closes"):
        raise Refusal(RECEPTION_CLOSED())
    assert bearer.person is not None
    arrival = receiving.Arrival(scan, [scans.as_paper(scan)], now, [scan], attested=True)
    actor = actor_for(bearer.person, bearer.organisation, now.date())
    return receiving.store(
        receiving.prepare(arrival, actor, Channel.MEDIA, key=f"paper:{key}", registered_by=by)
    )


def author_of(paper: Document) -> Actor:
    return actor_for(paper.person, paper.sender, clock.day_of(paper.received_at))


def dry_run(paper: Document, kind: Kind, content: Content) -> Case:
    """Checks what staff have typed as if the paper's author had sent it. Nothing is saved."""
    return receiving.dry_run_form(kind, content, author_of(paper), paper.received_at)


def keyed_from(paper: Document) -> str:
    """Returns the prefix of the keys of the submissions that were keyed in from this paper."""
    return f"keyed:{paper.pk}:"


@transaction.atomic
def key_in(paper: Document, case: Case, by: Person, key: str) -> Submission:
    """Journals a typed document in its author's name, as of the paper's time of receipt (6.2)."""
    if not Order.objects.waiting().filter(document=paper).exists():
        raise Refusal(ORDER_ENDED())
    file = File(
        f"{case.kind.code} по вх. № {paper.pk}.xml", xml.write(case.kind.format, case.values)
    )
    scans = [
        File(each.filename, bytes(each.content))
        for each in paper.submission.attachments.order_by("id")
    ]
    arrival = replace(
        receiving.Arrival.of(file), moment=paper.received_at, attachments=scans, attested=True
    )
    channel = Channel(paper.submission.channel)
    return receiving.store(
        receiving.prepare(
            arrival, author_of(paper), channel, key=keyed_from(paper) + key, registered_by=by
        )
    )
