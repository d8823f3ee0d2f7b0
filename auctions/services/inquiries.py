"""Demanding explanations of a participant, taking them and judging them (7.3, 7.4)."""

from collections.abc import Sequence
from datetime import date

from django.db import transaction

from auctions.models import Explanation, Inquiry, Participant
from auctions.services import messages, scheduling
from portal.documents.issuing import notices
from portal.documents.kinds import Answer, Case, Handler
from portal.formats.problems import Refusal, Rule
from portal.formats.values.spelling import show_date
from portal.parties.models import Person
from portal.workdays import clock

NO_TIME = Rule("auction.inquiry.term", "Срок ответа должен быть позже сегодняшнего дня.", "п. 7.4")
UNKNOWN = Rule("auction.inquiry.unknown", "Вашей организации не направляли запроса № {found}.")
CLOSED = Rule("auction.inquiry.closed", "Проверка по этому запросу уже завершена.")
LATE = Rule(
    "auction.inquiry.late",
    "Срок ответа истек {day}. Биржа получит объяснения, но учтет опоздание.",
    "п. 7.4",
)
TOO_SOON = Rule(
    "auction.inquiry.too_soon", "Объяснений еще нет, а дать их участник может по {day}.", "п. 7.4"
)


@transaction.atomic
def ask(participant: Participant, question: str, due_on: date, by: Person) -> None:
    if due_on <= (today := clock.today()):
        raise Refusal(NO_TIME())
    inquiry = Inquiry.objects.create(
        participant=participant, question=question, asked_on=today, due_on=due_on, by=by
    )
    messages.tell(participant, str(inquiry), f"{question} Ответьте по {show_date(due_on)}.")


class Explanations(Handler):
    def __init__(self, cases: Sequence[Case], *, dry: bool) -> None:
        if not dry:
            scheduling.lock()
        numbers = [number for case in cases if (number := case.peek("inquiry"))]
        self._inquiries = Inquiry.objects.visible_to(cases[0].actor).in_bulk(numbers)
        given = Explanation.objects.filter(inquiry__in=list(self._inquiries))
        self._given = set(given.values_list("inquiry", "text"))
        self._new: list[Explanation] = []

    def check(self, case: Case) -> None:
        if not (number := case.values.get("inquiry")):
            return
        if not (inquiry := self._inquiries.get(number)):
            case.errors.append(UNKNOWN("inquiry", found=number))
        elif inquiry.closed_on:
            case.errors.append(CLOSED("inquiry"))
        elif case.day > inquiry.due_on:
            case.warnings.append(LATE("inquiry", day=show_date(inquiry.due_on)))

    def apply(self, case: Case) -> None:
        number, text = case.values["inquiry"], case.values["text"]
        case.document.result = {"inquiry_id": number}
        if (number, text) not in self._given:
            self._given.add((number, text))
            self._new.append(
                Explanation(inquiry_id=number, document_id=case.document.pk, text=text)
            )

    def save(self) -> None:
        Explanation.objects.bulk_create(self._new)

    def answer(self, case: Case) -> Answer:
        return notices.answer(case, "Объяснения получены.")


@transaction.atomic
def close(inquiry_id: int, conclusion: str, *, is_satisfied: bool) -> None:
    """A measure, if one is deserved, is a decision of its own."""
    scheduling.lock()
    inquiry, today = Inquiry.objects.get(pk=inquiry_id), clock.today()
    if inquiry.closed_on:
        raise Refusal(CLOSED())
    if not (is_satisfied or today > inquiry.due_on or inquiry.explanations.exists()):
        raise Refusal(TOO_SOON(day=show_date(inquiry.due_on)))
    inquiry.closed_on, inquiry.is_satisfied, inquiry.conclusion = today, is_satisfied, conclusion
    inquiry.save()
    verdict = "замечаний нет" if is_satisfied else "удовлетворительных объяснений не получено"
    messages.tell(inquiry.participant, str(inquiry), f"Проверка завершена: {verdict}. {conclusion}")
