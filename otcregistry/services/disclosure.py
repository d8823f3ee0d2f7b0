"""Registers requests for information (6.4, 6.5), and issues and hands over their extracts."""

import hashlib
from io import BytesIO

from django.db import transaction
from django.db.models import QuerySet

from otcregistry import EXTRACTS, powers
from otcregistry.documents.extracts import EXTRACT_CODE
from otcregistry.models import Disclosure, Handover, InformationRequest, Record
from otcregistry.reports import extract
from otcregistry.rules.extracts import ALREADY_ANSWERED, ALREADY_HANDED
from otcregistry.rules.service_hours import HANDOVER_CLOSED, handover_is_open
from portal.documents.issuing import signing
from portal.formats.problems import Refusal
from portal.parties.models import Mandate, Organisation, Person
from portal.workdays import clock
from portal.workdays.calendar import Calendar

Requester = InformationRequest.Requester
WORKING_DAYS = {Requester.CONTRACTOR: 5, Requester.REGULATOR: 3, Requester.OTHER_BODY: 5}


def register_request(request: InformationRequest, calendar: Calendar) -> InformationRequest:
    """Saves a request with its due date. It may bring its own, where a law sets another term."""
    request.due_on = request.due_on or calendar.shift(
        request.received_on, WORKING_DAYS[Requester(request.requester)]
    )
    request.save()
    return request


def records_for(request: InformationRequest) -> QuerySet[Record]:
    """Returns every record of each position that now matches the request."""
    scope = {
        "contractor": request.contractor_id,
        "product_type": request.product_type,
        "contract_date__gte": request.since,
        "contract_date__lte": request.until,
    }
    matching = Record.objects.latest_of_each().filter(
        **{key: value for key, value in scope.items() if value}
    )
    return Record.objects.filter(position__in=matching.values("position"))


@transaction.atomic
def disclose(request: InformationRequest, by: Person) -> Disclosure:
    """Builds and signs the extract that answers a request.

    A contractor finds its extract in the cabinet. A state body's goes to staff, who pass it on.
    """
    InformationRequest.objects.select_for_update().get(pk=request.pk)
    if Disclosure.objects.filter(request=request).exists():
        raise Refusal(ALREADY_ANSWERED())
    now, out = clock.now(), BytesIO()
    count = extract.write(out, records_for(request), request.name, now)
    contractor = request.contractor if request.requester == Requester.CONTRACTOR else None
    recipient = contractor or Organisation.objects.get(is_operator=True)
    issued = signing.issue_file(
        recipient, EXTRACTS, EXTRACT_CODE, extract.filename(now), out.getvalue()
    )
    if request.document:
        signing.fulfil(request.document, issued)
    digest = hashlib.sha256(out.getvalue()).hexdigest()
    return Disclosure.objects.create(
        request=request, extract=issued, by=by, at=now, records=count, digest=digest
    )


def mandates_to_collect(request: InformationRequest) -> QuerySet[Mandate]:
    """Returns the mandates under which a person may come for the extract today."""
    held = Mandate.objects.in_force(clock.today()).exclude(person=None)
    return held.filter(principal=request.contractor_id, powers__contains=[powers.EXTRACT.code])


def hand_over(disclosure: Disclosure, mandate: Mandate, by: Person) -> None:
    """Records that the holder of this mandate was given the extract on media."""
    now = clock.now()
    if not handover_is_open(now, Calendar.load().is_working(now.date())):
        raise Refusal(HANDOVER_CLOSED())
    facts = {"mandate": mandate, "by": by, "at": now}
    _, is_new = Handover.objects.get_or_create(facts, disclosure=disclosure)
    if not is_new:
        raise Refusal(ALREADY_HANDED())
