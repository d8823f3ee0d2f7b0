"""Requests for information from the register (6.4, 6.5), and what is disclosed on them."""

import hashlib
from collections.abc import Mapping, Sequence
from datetime import time
from io import BytesIO

from django.db import transaction
from django.db.models import QuerySet

from otcregistry import EXTRACTS, powers
from otcregistry.documents.extracts import EXTRACT_CODE
from otcregistry.models import Disclosure, Handover, InformationRequest, Record
from otcregistry.reports import extract
from otcregistry.services.assistant import new_header
from portal.documents.form_hooks import FormHooks
from portal.documents.issuing import signing
from portal.documents.kinds import Case, Handler, Kind
from portal.formats.declaring.fields import Values
from portal.formats.problems import Refusal, Rule
from portal.parties.actors import Actor
from portal.parties.models import Mandate, Organisation, Person
from portal.workdays import clock
from portal.workdays.calendar import Calendar

NOT_OWN = Rule(
    "otc.extract.not_own", "Выписку запрашивают только от имени своей организации.", "п. 6.4"
)
ALREADY_ANSWERED = Rule("otc.extract.answered", "По этому запросу сведения уже выданы.")
DESK_CLOSED = Rule(
    "otc.extract.hours", "Выписку на носителе выдают в рабочие дни с 14:00 до 18:00.", "п. 6.4"
)
ALREADY_HANDED = Rule("otc.extract.handed", "Выдача этой выписки на носителе уже записана.")

Requester = InformationRequest.Requester
WORKING_DAYS = {Requester.CONTRACTOR: 5, Requester.REGULATOR: 3, Requester.OTHER_BODY: 5}


def register(request: InformationRequest, calendar: Calendar) -> InformationRequest:
    """A request may bring its own due date, where a law sets another term."""
    request.due_on = request.due_on or calendar.shift(
        request.received_on, WORKING_DAYS[Requester(request.requester)]
    )
    request.save()
    return request


class ExtractRequests(Handler):
    exact_in_memory = True

    def __init__(self, cases: Sequence[Case], *, dry: bool) -> None:
        self._accepted: list[Case] = []

    def check(self, case: Case) -> None:
        if case.document.sender not in case.actor.principals(powers.EXTRACT):
            case.errors.append(NOT_OWN())

    def apply(self, case: Case) -> None:
        self._accepted.append(case)

    def save(self) -> None:
        calendar = Calendar.load()
        for case in self._accepted:
            document, values = case.document, case.values
            request = InformationRequest(
                requester=Requester.CONTRACTOR,
                name=document.sender.name,
                number=document.number,
                signed_by=str(document.person),
                purpose=values["Reason"],
                received_on=case.day,
                document=document,
                contractor=document.sender,
                product_type=values["ProductType"],
                since=values["ContractDateFrom"],
                until=values["ContractDateTo"],
            )
            register(request, calendar)
            document.result = {"request_id": request.pk, "due_on": request.due_on.isoformat()}


class ExtractAssistant(FormHooks):
    summary = ("Reason",)

    def start(self, actor: Actor, kind: Kind, query: Mapping[str, str]) -> Values:
        return new_header()


def records_for(request: InformationRequest) -> QuerySet[Record]:
    """Every record of each position that now matches the request."""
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
    """A contractor finds its extract in the cabinet; staff hand a state body's over."""
    InformationRequest.objects.select_for_update().get(pk=request.pk)
    if Disclosure.objects.filter(request=request).exists():
        raise Refusal(ALREADY_ANSWERED())
    now, out = clock.now(), BytesIO()
    count = extract.write(out, records_for(request), request.name, now)
    own = request.contractor if request.requester == Requester.CONTRACTOR else None
    recipient = own or Organisation.objects.get(is_operator=True)
    issued = signing.issue_file(
        recipient, EXTRACTS, EXTRACT_CODE, extract.filename(now), out.getvalue()
    )
    if request.document:
        signing.fulfil(request.document, issued)
    digest = hashlib.sha256(out.getvalue()).hexdigest()
    return Disclosure.objects.create(
        request=request, extract=issued, by=by, at=now, records=count, digest=digest
    )


def collectors(request: InformationRequest) -> QuerySet[Mandate]:
    """The mandates under which a person may come for the extract today."""
    held = Mandate.objects.in_force(clock.today()).exclude(person=None)
    return held.filter(principal=request.contractor_id, powers__contains=[powers.EXTRACT.code])


def hand_over(disclosure: Disclosure, mandate: Mandate, by: Person) -> None:
    now = clock.now()
    if not (Calendar.load().is_working(now.date()) and time(14) <= now.time() <= time(18)):
        raise Refusal(DESK_CLOSED())
    facts = {"mandate": mandate, "by": by, "at": now}
    if not Handover.objects.get_or_create(facts, disclosure=disclosure)[1]:
        raise Refusal(ALREADY_HANDED())
