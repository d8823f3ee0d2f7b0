"""Opens and closes the inquiries in which staff demand explanations (7.3, 7.4)."""

from datetime import date

from django.db import transaction

from auctions.models import Inquiry, Participant
from auctions.rules.inquiries import CLOSED, NO_TIME, TOO_SOON
from auctions.services import messages, scheduling
from portal.formats.problems import Refusal
from portal.formats.values.spelling import show_date
from portal.parties.models import Person
from portal.workdays import clock


@transaction.atomic
def ask(participant: Participant, question: str, due_on: date, by: Person) -> None:
    """Opens an inquiry and sends its question to the participant."""
    if due_on <= (today := clock.today()):
        raise Refusal(NO_TIME())
    inquiry = Inquiry.objects.create(
        participant=participant, question=question, asked_on=today, due_on=due_on, by=by
    )
    messages.notify(participant, str(inquiry), f"{question} Ответьте по {show_date(due_on)}.")


@transaction.atomic
def close(inquiry_id: int, conclusion: str, *, is_satisfied: bool) -> None:
    """Records staff's conclusion and notifies the participant. A measure is decided separately."""
    scheduling.lock()
    inquiry, today = Inquiry.objects.get(pk=inquiry_id), clock.today()
    if inquiry.closed_on:
        raise Refusal(CLOSED())
    if not (is_satisfied or today > inquiry.due_on or inquiry.explanations.exists()):
        raise Refusal(TOO_SOON(day=show_date(inquiry.due_on)))
    inquiry.closed_on, inquiry.is_satisfied, inquiry.conclusion = today, is_satisfied, conclusion
    inquiry.save()
    verdict = "замечаний нет" if is_satisfied else "удовлетворительных объяснений не получено"
    messages.notify(
        inquiry.participant, str(inquiry), f"Проверка завершена: {verdict}. {conclusion}"
    )
