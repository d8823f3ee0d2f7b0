"""TODO: say what this module is for."""

from collections.abc import Sequence

from auctions import REGULATION
from auctions.documents.petitions import COMMODITY_REQUEST, EXCLUDE, VOID_REQUEST
from auctions.handlers.base import ContractDocumentHandler
from auctions.models import Petition
from auctions.powers import PROPOSE
from auctions.rules import commodities
from auctions.rules.admission import NOT_ADMITTED
from auctions.rules.petitions import (
    CONFLICT_LATE,
    DAYS_TO_ASK_TO_VOID,
    DAYS_TO_DECIDE_ON_VOIDING,
    DAYS_TO_LOOK_INTO_CONFLICT,
    DAYS_TO_REPORT_CONFLICT,
    REQUEST_LATE,
    SENT_ALREADY,
)
from auctions.services import admission
from auctions.services.commodities import find_listed
from portal.documents.issuing import notices
from portal.documents.kinds import Answer, Case
from portal.formats.values.spelling import show_date
from portal.workdays.calendar import Calendar


class PetitionHandler(ContractDocumentHandler):
    def __init__(self, cases: Sequence[Case], *, dry: bool) -> None:
        super().__init__(cases, dry=dry)
        self._calendar = Calendar.load()
        waiting = Petition.objects.waiting().filter(participant=cases[0].document.sender_id)
        self._firsts = {
            each.document.fingerprint: each.document for each in waiting.select_related("document")
        }

    def check(self, case: Case) -> None:
        if case.kind.format is COMMODITY_REQUEST:
            self._check_commodity(case)
        elif not (
            case.actor.reads_own(REGULATION) and admission.find_participant(case.document.sender_id)
        ):
            case.errors.append(NOT_ADMITTED(category="участник торгов"))
        if case.document.fingerprint in self._firsts:
            case.warnings.append(SENT_ALREADY())
        elif contract := self._contract(case):
            last = self._calendar.shift(contract.session.day, DAYS_TO_ASK_TO_VOID)
            if case.day > last:
                case.errors.append(REQUEST_LATE("contract", day=show_date(last)))
        elif (arose := case.values.get("date")) and arose <= case.day:
            last = self._calendar.shift(arose, DAYS_TO_REPORT_CONFLICT)
            if case.day > last:
                case.warnings.append(CONFLICT_LATE("date", day=show_date(last)))

    def _check_commodity(self, case: Case) -> None:
        if obstacle := admission.obstacle(case.actor, PROPOSE, case.day):
            case.errors.append(obstacle)
        if (name := case.values.get("commodity")) and (action := case.values.get("action")):
            listed = find_listed(name)
            if listed and action == EXCLUDE:
                case.values["commodity"] = listed.name
            elif listed or action == EXCLUDE:
                rule = commodities.LISTED_ALREADY if listed else commodities.UNLISTED
                case.errors.append(rule("commodity"))

    def apply(self, case: Case) -> None:
        first = self._firsts.setdefault(case.document.fingerprint, case.document)
        if first is not case.document:
            case.document.repeat_of_id = first.pk
        super().apply(case)

    def save(self) -> None:
        for case in self._applied:
            document = case.document
            if document.repeat_of_id:
                document.result = self._firsts[document.fingerprint].result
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
                contract_id=case.values.get("contract"),
                commodity=case.values.get("commodity", ""),
                is_exclusion=case.values.get("action") == EXCLUDE,
                circumstances=case.values["circumstances"],
                due_on=self._calendar.shift(case.day, days),
            )
            document.result = {"petition_id": petition.pk, "due_on": petition.due_on.isoformat()}

    def answer(self, case: Case) -> Answer:
        return notices.answer(case, "Обращение принято к рассмотрению.")
