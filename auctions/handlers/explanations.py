"""Takes participants' explanations in answer to the exchange's inquiries (7.3, 7.4)."""

from collections.abc import Sequence

from auctions.documents.explanations import INQUIRY, TEXT
from auctions.models import Explanation, Inquiry
from auctions.rules.inquiries import CLOSED, LATE, UNKNOWN
from auctions.services import scheduling
from portal.documents.issuing import notices
from portal.documents.kinds import Answer, Case, Handler
from portal.formats.values.spelling import show_date


class ExplanationHandler(Handler):
    """Handles `auction.explanation`. The same text for the same inquiry is stored only once."""

    def __init__(self, cases: Sequence[Case], *, dry: bool) -> None:
        if not dry:
            scheduling.lock()
        numbers = [number for case in cases if (number := case.peek(INQUIRY.name))]
        self._inquiries = Inquiry.objects.visible_to(cases[0].actor).in_bulk(numbers)
        given = Explanation.objects.filter(inquiry__in=list(self._inquiries))
        self._given = set(given.values_list("inquiry", "text"))
        self._new: list[Explanation] = []

    def check(self, case: Case) -> None:
        if not (number := INQUIRY.get(case.values)):
            return
        if not (inquiry := self._inquiries.get(number)):
            case.errors.append(UNKNOWN(INQUIRY.name, found=number))
        elif inquiry.closed_on:
            case.errors.append(CLOSED(INQUIRY.name))
        elif case.day > inquiry.due_on:
            case.warnings.append(LATE(INQUIRY.name, day=show_date(inquiry.due_on)))

    def apply(self, case: Case) -> None:
        number, text = INQUIRY.of(case.values), TEXT.of(case.values)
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
