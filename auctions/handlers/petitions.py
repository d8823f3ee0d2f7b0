"""Takes the petitions that wait for staff's decision, which `services.petitions` then makes."""

from collections.abc import Sequence

from auctions import REGULATION
from auctions.documents.deliveries import CONTRACT
from auctions.documents.petitions import (
    ACTION,
    AROSE_ON,
    CIRCUMSTANCES,
    COMMODITY,
    COMMODITY_REQUEST,
    EXCLUDE,
    VOID_REQUEST,
)
from auctions.handlers.base import ContractDocumentHandler
from auctions.models import Petition
from auctions.powers import PROPOSE
from auctions.rules.admission import NOT_ADMITTED
from auctions.rules.commodities import LISTED_ALREADY, UNLISTED
from auctions.rules.petitions import (
    CONFLICT_LATE,
    DAYS_TO_ASK_TO_VOID,
    DAYS_TO_DECIDE_ON_VOIDING,
    DAYS_TO_LOOK_INTO_CONFLICT,
    DAYS_TO_REPORT_CONFLICT,
    REQUEST_LATE,
    SENT_ALREADY,
)
from auctions.services import admission, commodities
from portal.documents.issuing import notices
from portal.documents.kinds import Answer, Case
from portal.formats.values.spelling import show_date
from portal.workdays.calendar import Calendar


class PetitionHandler(ContractDocumentHandler):
    """Handles `auction.void_request`, `auction.conflict` and `auction.commodity_request`.

    A petition with the same content as one that is still waiting counts as a repeat of it.
    """

    def __init__(self, cases: Sequence[Case], *, dry: bool) -> None:
        super().__init__(cases, dry=dry)
        self._calendar = Calendar.load()
        waiting = Petition.objects.waiting().filter(participant=cases[0].document.sender_id)
        # The documents of the sender's waiting petitions, by their fingerprints.
        self._waiting = {
            each.document.fingerprint: each.document for each in waiting.select_related("document")
        }

    def check(self, case: Case) -> None:
        if case.kind.format is COMMODITY_REQUEST:
            self._check_commodity(case)
        elif not (
            case.actor.reads_own(REGULATION) and admission.find_participant(case.document.sender_id)
        ):
            case.errors.append(NOT_ADMITTED(category="участник торгов"))
        if case.document.fingerprint in self._waiting:
            case.warnings.append(SENT_ALREADY())
        elif contract := self._check_contract(case):
            last_day = self._calendar.shift(contract.session.day, DAYS_TO_ASK_TO_VOID)
            if case.day > last_day:
                case.errors.append(REQUEST_LATE(CONTRACT.name, day=show_date(last_day)))
        elif (arose_on := AROSE_ON.get(case.values)) and arose_on <= case.day:
            last_day = self._calendar.shift(arose_on, DAYS_TO_REPORT_CONFLICT)
            if case.day > last_day:
                case.warnings.append(CONFLICT_LATE(AROSE_ON.name, day=show_date(last_day)))

    def _check_commodity(self, case: Case) -> None:
        if obstacle := admission.obstacle(case.actor, PROPOSE, case.day):
            case.errors.append(obstacle)
        name, action = COMMODITY.get(case.values), ACTION.get(case.values)
        if not (name and action):
            return
        listed = commodities.find_listed(name)
        if listed and action == EXCLUDE:
            case.values[COMMODITY.name] = listed.name
        elif listed:
            case.errors.append(LISTED_ALREADY(COMMODITY.name))
        elif action == EXCLUDE:
            case.errors.append(UNLISTED(COMMODITY.name))

    def apply(self, case: Case) -> None:
        first = self._waiting.setdefault(case.document.fingerprint, case.document)
        if first is not case.document:
            case.document.repeat_of_id = first.pk
        super().apply(case)

    def save(self) -> None:
        for case in self._applied:
            document = case.document
            if document.repeat_of_id:
                document.result = self._waiting[document.fingerprint].result
                continue
            # The rules set no term for a commodity, so it gets the longer one.
            days = (
                DAYS_TO_DECIDE_ON_VOIDING
                if case.kind.format is VOID_REQUEST
                else DAYS_TO_LOOK_INTO_CONFLICT
            )
            petition = Petition.objects.create(
                participant_id=document.sender_id,
                document=document,
                contract_id=CONTRACT.get(case.values),
                commodity=COMMODITY.get(case.values) or "",
                is_exclusion=ACTION.get(case.values) == EXCLUDE,
                circumstances=CIRCUMSTANCES.of(case.values),
                due_on=self._calendar.shift(case.day, days),
            )
            document.result = {"petition_id": petition.pk, "due_on": petition.due_on.isoformat()}

    def answer(self, case: Case) -> Answer:
        return notices.answer(case, "Обращение принято к рассмотрению.")
