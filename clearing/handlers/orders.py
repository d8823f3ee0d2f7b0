"""Takes every clearing form from the portal's pipeline, checks it and turns it into orders."""

from collections.abc import Iterator, Sequence

from clearing import powers
from clearing.documents import orders as forms
from clearing.documents import terminal
from clearing.documents.incoming import DOCUMENT_DATE, ISSUER
from clearing.models import Operator, Order
from clearing.rules.orders import NOT_A_PARTICIPANT, NOT_THE_ISSUER
from clearing.rules.terminal import NOT_AN_OPERATOR, POSTDATED, TERMINAL_CLOSED
from clearing.rules.timetable import Step
from clearing.services import execution, operational_day, order_queue
from clearing.services.procedure import procedure_of
from clearing.services.unit_of_work import ClearingUnitOfWork
from portal.documents.kinds import Answer, Case, Handler, Kind
from portal.formats.declaring.content import Content
from portal.formats.problems import Problem, quoted
from portal.parties.actors import Actor
from portal.parties.models import Organisation

# Anyone who may send a clearing document may also recall it, or send it on paper.
FOR_ALL = (forms.RECALL.code, forms.PAPER.code)


class OrderHandler(Handler):
    """Handles all the forms in `procedures.py`.

    It checks the sender and the registers itself, and leaves the rest to the form's procedure.
    """

    def __init__(self, cases: Sequence[Case], *, dry: bool) -> None:
        self._dry = dry
        self._work = ClearingUnitOfWork(dry=True) if dry else operational_day.begin_work()
        self._orders: list[Order] = []
        self._cases = cases

    @classmethod
    def choose_sender(cls, kind: Kind, content: Content, actors: Sequence[Actor]) -> Actor:
        code = kind.format.peek(content, ISSUER.name)
        fitting = (
            actor
            for actor in actors
            if any(each.code == code for each in actor.principals(*kind.powers))
        )
        return next(fitting, actors[0])

    def check(self, case: Case) -> None:
        work, procedure = self._work, procedure_of(case.kind.code)
        if (issuer := self._issuer(case)) is None:
            return
        case.document.principal_id = issuer.pk
        case.errors += self._admission(case, issuer)
        case.errors += execution.register_problems(work, procedure, issuer.pk, case.values)
        if case.errors:
            return
        self._orders = execution.split_into_orders(work, case.document, issuer, case.values)
        for order in self._orders:
            errors = list(procedure.check(work, order))
            if not errors:
                case.warnings += [
                    execution.locate_in_row(order, each) for each in procedure.warn(work, order)
                ]
                awaited, order.needs_staff = execution.obstacle(work, order)
                order.note = awaited.message[:1000] if awaited else ""
                order.last_day = procedure.last_day(work, order)
                errors = [awaited] if awaited and order.is_instant else []
            case.errors += [execution.locate_in_row(order, each) for each in errors]
        # Rows may all find the same fault in the document's head.
        case.errors[:] = dict.fromkeys(case.errors)

    def _issuer(self, case: Case) -> Organisation | None:
        """Returns the organisation that the document speaks for, if the sender may act for it."""
        principals = case.actor.principals(*case.kind.powers)
        if ISSUER.name in case.kind.format.fields and ISSUER.name not in case.values:
            return None
        code = ISSUER.get(case.values) or principals[0].code
        if issuer := next((each for each in principals if each.code == code), None):
            return issuer
        case.errors.append(
            NOT_THE_ISSUER(
                ISSUER.name, found=quoted(code), own=" или ".join(each.code for each in principals)
            )
        )
        return None

    def _admission(self, case: Case, issuer: Organisation) -> Iterator[Problem]:
        """Checks that the issuer is a participant, and that an MT message may be sent now."""
        work, member = self._work, self._work.member(issuer.pk)
        is_for_participants = (
            procedure_of(case.kind.code).power == powers.OPERATE and case.kind.code not in FOR_ALL
        )
        if is_for_participants and not (member and member.is_participant):
            yield NOT_A_PARTICIPANT(ISSUER.name)
        if case.content.dialect != terminal.DIALECT:
            return
        if not work.schedule.is_within(
            case.document.received_at, "terminal_opens", "terminal_closes"
        ):
            hours = work.schedule.hours(case.day)
            yield TERMINAL_CLOSED(
                opens=f"{hours.terminal_opens:%H:%M}", closes=f"{hours.terminal_closes:%H:%M}"
            )
        if (dated := DOCUMENT_DATE.get(case.values)) and dated > case.day:
            yield POSTDATED(DOCUMENT_DATE.name)
        active = Operator.objects.filter(activation_digest="", valid_until__gte=case.day)
        if not active.filter(organisation=issuer, person=case.actor.person).exists():
            yield NOT_AN_OPERATOR()

    def apply(self, case: Case) -> None:
        work, first = self._work, self._orders[0]
        if not first.is_instant:
            last_day = max((each.last_day for each in self._orders if each.last_day), default=None)
            case.document.result = {
                "execute_by": work.schedule.step_on(first.due_on, Step.CUT_OFF).at.isoformat(),
                "last_day": last_day and last_day.isoformat(),
            }
        if self._dry:
            return
        work.orders.add(case.document, self._orders)
        for order in self._orders:
            if order.is_waiting and (order.is_instant or execution.is_overdue(work, order)):
                execution.attempt(work, order, is_last=order.is_instant)

    def save(self) -> None:
        work = self._work
        work.orders.faulty += [
            case.document
            for case in self._cases
            if case.errors and case.actor.holds(powers.CONTROL)
        ]
        operational_day.finish_work(work)

    def answer(self, case: Case) -> Answer:
        return order_queue.receipt(case.document)
