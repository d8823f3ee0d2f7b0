"""What participants write besides proposals: delivery reports (5.5), and petitions."""

from collections.abc import Sequence

from django.db import transaction

from auctions import REGULATION
from auctions.documents.letters import COMMODITY_REQUEST, EXCLUDE, VOID_REQUEST
from auctions.models import Contract, Delivery, Petition
from auctions.powers import PROPOSE
from auctions.services import admission, fees, messages, pricing, refusals, scheduling
from portal.documents.issuing import notices, signing
from portal.documents.kinds import Answer, Case, Handler
from portal.documents.models import Status
from portal.formats.problems import Refusal, Rule
from portal.formats.values.spelling import show_date
from portal.parties.models import Person
from portal.workdays import clock
from portal.workdays.calendar import Calendar

# In working days.
TO_ASK_TO_VOID, TO_DECIDE_ON_VOIDING = 5, 5
TO_REPORT_CONFLICT, TO_LOOK_INTO_CONFLICT = 3, 10

NO_CONTRACT = Rule("auction.contract.unknown", "У вашей организации нет договора № {found}.")
NOT_CUSTOMER = Rule("auction.delivery.sender", "Об итогах поставки сообщает заказчик.", "п. 5.5")
IS_VOID = Rule("auction.contract.void", "Этот договор признан незаключенным.", "п. 3.6.11")
BEFORE_CONTRACT = Rule("auction.delivery.date", "Договор заключен позже, {day}.")
REPLACES_REPORT = Rule(
    "auction.delivery.replaces", "По договору уже есть другой отчет. Теперь действует этот."
)
REQUEST_LATE = Rule("auction.void.late", "Обратиться можно было по {day}.", "п. 3.6.11")
CONFLICT_LATE = Rule(
    "auction.conflict.late",
    "Срок уведомления истек {day}. Биржа получит его, но учтет опоздание.",
    "п. 8.6.6",
)
SENT_ALREADY = Rule("auction.petition.repeat", "Такое же обращение уже ждет решения.")
DECIDED = Rule("auction.petition.decided", "Решение по этому обращению уже принято.")


class _AboutContracts(Handler):
    def __init__(self, cases: Sequence[Case], *, dry: bool) -> None:
        if not dry:
            scheduling.lock()
        numbers = [number for case in cases if (number := case.peek("contract"))]
        own = Contract.objects.whole().visible_to(cases[0].actor)
        self._contracts = own.in_bulk(numbers)
        self._applied: list[Case] = []

    def _contract(self, case: Case) -> Contract | None:
        if not (number := case.values.get("contract")):
            return None
        if not (contract := self._contracts.get(number)):
            case.errors.append(NO_CONTRACT("contract", found=number))
        elif contract.is_void:
            case.errors.append(IS_VOID("contract"))
        return contract

    def apply(self, case: Case) -> None:
        self._applied.append(case)


class Deliveries(_AboutContracts):
    def check(self, case: Case) -> None:
        if not (contract := self._contract(case)):
            return
        concluded_on, earlier = contract.session.day, contract.delivery
        if contract.customer_id != case.document.sender_id:
            case.errors.append(NOT_CUSTOMER("contract"))
        if case.values.get("date", concluded_on) < concluded_on:
            case.errors.append(BEFORE_CONTRACT("date", day=show_date(concluded_on)))
        if earlier and earlier.document.fingerprint != case.document.fingerprint:
            case.warnings.append(REPLACES_REPORT())

    def save(self) -> None:
        for case in self._applied:
            values, is_delivered = case.values, bool(case.values["delivered"])
            Delivery.objects.create(
                contract_id=values["contract"],
                document=case.document,
                is_delivered=is_delivered,
                day=values["date"],
                fault="" if is_delivered else values["fault"],
                reason=values["reason"] or "",
            )
            fees.settle(values["contract"])
            case.document.result = {"contract_id": values["contract"]}

    def answer(self, case: Case) -> Answer:
        return notices.answer(case, f"Отчет по договору № {case.values.get('contract')} учтен.")


class Petitions(_AboutContracts):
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
            case.actor.reads_own(REGULATION) and admission.participant(case.document.sender_id)
        ):
            case.errors.append(admission.NOT_ADMITTED(category="участник торгов"))
        if case.document.fingerprint in self._firsts:
            case.warnings.append(SENT_ALREADY())
        elif contract := self._contract(case):
            last = self._calendar.shift(contract.session.day, TO_ASK_TO_VOID)
            if case.day > last:
                case.errors.append(REQUEST_LATE("contract", day=show_date(last)))
        elif (arose := case.values.get("date")) and arose <= case.day:
            last = self._calendar.shift(arose, TO_REPORT_CONFLICT)
            if case.day > last:
                case.warnings.append(CONFLICT_LATE("date", day=show_date(last)))

    def _check_commodity(self, case: Case) -> None:
        if obstacle := admission.obstacle(case.actor, PROPOSE, case.day):
            case.errors.append(obstacle)
        if (name := case.values.get("commodity")) and (action := case.values.get("action")):
            listed = refusals.listed(name)
            if listed and action == EXCLUDE:
                case.values["commodity"] = listed.name
            elif listed or action == EXCLUDE:
                rule = refusals.LISTED_ALREADY if listed else refusals.UNLISTED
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
                TO_DECIDE_ON_VOIDING if case.kind.format is VOID_REQUEST else TO_LOOK_INTO_CONFLICT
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


@transaction.atomic
def decide(petition_id: int, answer: str, by: Person, *, is_upheld: bool) -> None:
    scheduling.lock()
    petition = Petition.objects.get(pk=petition_id)
    if petition.decided_at:
        raise Refusal(DECIDED())
    petition.decided_at, petition.by = clock.now(), by
    petition.is_upheld, petition.answer = is_upheld, answer
    petition.save()
    if contract := petition.contract:
        fees.settle(contract.pk)
        verdict = (
            f"{contract} {'признан незаключенным' if contract.is_void else 'остается в силе'}."
        )
        told = [contract.winner, contract.customer]
    elif petition.commodity:
        if is_upheld:
            _change_specification(petition, by)
        verdict = f"Предложение {'принято' if is_upheld else 'отклонено'}."
        told = [petition.participant]
    else:
        verdict = f"Конфликтная ситуация {'подтвердилась' if is_upheld else 'не подтвердилась'}."
        told = [petition.participant]
    for each in told:
        messages.tell(each, str(petition), f"{verdict} {answer}")
    if contract and is_upheld:
        pricing.after_voiding(contract)
    document = petition.document
    document.status, document.decided_at = Status.EXECUTED, petition.decided_at
    document.result = {**(document.result or {}), "upheld": is_upheld}
    signing.conclude([document])


def _change_specification(petition: Petition, by: Person) -> None:
    since = refusals.first_day_with_notice()
    if not petition.is_exclusion:
        refusals.admit_commodity(petition.commodity, petition.circumstances, since, by)
    elif listed := refusals.listed(petition.commodity):
        refusals.exclude_commodity(listed, since, by)
    else:
        raise Refusal(refusals.UNLISTED())
