"""Takes customers' proposals of auctions, and their changes and withdrawals (3.1)."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from typing import Any

from auctions.documents.proposals import (
    CHANGE,
    CODE,
    COMMODITY,
    DATE,
    DURATION,
    IMPROVEMENT,
    NAME,
    NUMBER,
    PROPOSAL,
    SERIES,
    START_PRICE,
)
from auctions.models import Commodity, Proposal, Revision
from auctions.powers import PROPOSE
from auctions.rules import deadlines, terms
from auctions.rules.admission import BARRED
from auctions.rules.commodities import ENDS_WITH_GOODS, NOT_LISTED
from auctions.rules.proposals import (
    ANOTHER,
    BY_RULE,
    CHANGE_LATE,
    DAY_OFF,
    ENDED,
    NO_CHANGE,
    ONLY_FROM,
    OTHER_CUSTOMER,
    OTHER_NAME,
    TOO_FAR,
    TOO_LATE,
    UNKNOWN,
    WITHDRAWAL_LATE,
)
from auctions.rules.terms import Terms
from auctions.services import admission, proposal_decisions, scheduling
from portal.documents.issuing import notices
from portal.documents.kinds import Answer, Case, Handler
from portal.documents.models import Status
from portal.formats.declaring.fields import Values
from portal.formats.problems import Problem, quoted
from portal.formats.values.formatting import moment
from portal.formats.values.spelling import fold, show_date
from portal.formats.values.time_zone import MOSCOW
from portal.workdays.calendar import Calendar

_FURTHEST_AHEAD = timedelta(5 * 366)
# These describe a series as a whole, so they are settled before its first auction.
_SETTLED_BEFORE_SERIES = (START_PRICE.name, SERIES.name)


def _price_rule_warning(values: Values) -> list[Problem]:
    return [BY_RULE(START_PRICE.name)] if isinstance(START_PRICE.get(values), str) else []


def _problems_after_change(
    proposal: Proposal, changed: dict[str, Any], since: date
) -> list[Problem]:
    """Checks the new terms on their first day, and whenever another change takes effect later."""
    days = {since, *(max(since, revision.applies_from) for revision in proposal.changes)}
    problems: list[Problem] = []
    for day in sorted(days):
        problems += Terms.of(proposal.terms_on(day).stated | changed).problems()
    return list(dict.fromkeys(problems))


class ProposalHandler(Handler):
    """Handles `auction.proposal`, `auction.change` and `auction.withdrawal`.

    Saving them brings the mini-sessions into line and publishes the schedules that have changed.
    """

    def __init__(self, cases: Sequence[Case], *, dry: bool) -> None:
        if not dry:
            scheduling.lock()
        self._calendar = Calendar.load()
        self._commodities = list(Commodity.objects.order_by("name"))
        numbers = [number for case in cases if (number := case.peek(NUMBER.name))]
        known = Proposal.objects.filter(customer=cases[0].document.sender_id, number__in=numbers)
        self._proposals = {
            each.number: each for each in known.prefetch_related("revisions").order_by("id")
        }
        # `check` works these two out, and `apply` and `save` use them.
        self._revisions: dict[Case, Revision] = {}
        self._withdrawn_from: dict[Case, date] = {}
        self._applied: dict[Case, Proposal] = {}

    def check(self, case: Case) -> None:
        self._check_sender(case)
        if case.kind.format is PROPOSAL:
            self._check_proposal(case)
        elif proposal := self._find_proposal(case):
            check = self._check_change if case.kind.format is CHANGE else self._check_withdrawal
            check(case, proposal)

    def _check_sender(self, case: Case) -> None:
        sender, values = case.actor.sender, case.values
        obstacle = admission.obstacle(case.actor, PROPOSE, case.day)
        # A customer who is barred may still call its auctions off.
        is_barred_withdrawal = case.kind.format not in (PROPOSAL, CHANGE) and obstacle == BARRED()
        if obstacle and not is_barred_withdrawal:
            case.errors.append(obstacle)
        if (code := CODE.get(values)) and code != sender.code:
            case.errors.append(OTHER_CUSTOMER(CODE.name, found=code, code=sender.code))
        if (name := NAME.get(values)) and fold(name) != fold(sender.name):
            case.warnings.append(OTHER_NAME(NAME.name, name=quoted(sender.name)))

    def _first_day(self, case: Case, notice: int) -> date:
        """Returns the first trading day for which this document gives that much notice."""
        received = case.document.received_at.astimezone(MOSCOW)
        return deadlines.first_day_in_time(received, notice, self._calendar)

    def _check_proposal(self, case: Case) -> None:
        values, first = case.values, self._first_day(case, deadlines.EARLY)
        if day := DATE.get(values):
            if day < first:
                working = show_date(deadlines.working_day_from(first, self._calendar))
                case.errors.append(TOO_LATE(DATE.name, day=show_date(day), first=working))
            elif day > first + _FURTHEST_AHEAD:
                case.errors.append(TOO_FAR(DATE.name, day=show_date(day)))
            elif not self._calendar.is_working(day):
                case.warnings.append(DAY_OFF(DATE.name, day=show_date(day)))
        self._check_commodity(case, max(day or first, first))
        case.warnings += _price_rule_warning(values)
        if all(name in values for name in terms.NAMES):
            case.errors += Terms.of(values).problems()
        elif (duration := DURATION.get(values)) and duration > terms.LONGEST_MINUTES:
            case.errors.append(terms.TOO_LONG(DURATION.name, found=duration))

    def _check_commodity(self, case: Case, day: date) -> None:
        """Checks that the commodity is admitted, and respells it as the specification has it."""
        if not (typed := COMMODITY.get(case.values)):
            return
        admitted = {fold(each.name): each for each in self._commodities if each.is_admitted(day)}
        if commodity := admitted.get(fold(typed.strip('«»"'))) or admitted.get(fold(typed)):
            case.values[COMMODITY.name] = commodity.name
            if commodity.excluded_from and SERIES.get(case.values):
                case.warnings.append(
                    ENDS_WITH_GOODS(SERIES.name, day=show_date(commodity.excluded_from))
                )
        else:
            names = (
                ", ".join(quoted(each.name) for each in list(admitted.values())[:10])
                or "пока никакие"
            )
            problem = NOT_LISTED(
                COMMODITY.name, found=quoted(typed), day=show_date(day), admitted=names
            )
            case.errors.append(problem)

    def _find_proposal(self, case: Case) -> Proposal | None:
        """Returns the proposal that a change or a withdrawal is about, checking number and date."""
        if not (number := NUMBER.get(case.values)):
            return None
        if not (proposal := self._proposals.get(number)):
            case.errors.append(UNKNOWN(NUMBER.name, found=quoted(number)))
        elif DATE.get(case.values) not in (None, proposal.day):
            case.errors.append(ANOTHER(DATE.name, number=number, found=show_date(proposal.day)))
        return proposal

    def _check_change(self, case: Case, proposal: Proposal) -> None:
        if proposal.is_ended:
            case.errors.append(ENDED(NUMBER.name))
            return
        typed = COMMODITY.get(case.values)
        if typed and fold(typed) == fold(proposal.terms.commodity):
            case.values[COMMODITY.name] = proposal.terms.commodity
        else:
            self._check_commodity(case, max(proposal.day, self._first_day(case, deadlines.EARLY)))
        changed = self._changed_terms(case, proposal)
        if not changed:
            case.warnings.append(NO_CHANGE())
            return
        notice = deadlines.notice_for(changed, is_series=proposal.is_series)
        since = max(proposal.day, self._first_day(case, notice))
        case.warnings += _price_rule_warning(changed)
        case.errors += self._late_changes(case, proposal, changed)
        case.errors += _problems_after_change(proposal, changed, since)
        if proposal.is_series and since > proposal.day:
            case.warnings.append(self._only_from(since))
        self._revisions[case] = Revision(changed=terms.dump(changed), applies_from=since)

    def _changed_terms(self, case: Case, proposal: Proposal) -> dict[str, Any]:
        """Returns the terms that the document really changes. An empty field changes nothing.

        A value is a change if it differs from the latest terms, or if it brings forward a change
        that was to take effect later. Turning the improvement off empties its three fields, and
        filling one of them in turns it on.
        """
        changed, latest = {}, proposal.terms
        for name in terms.NAMES:
            if (value := case.values.get(name)) is None:
                continue
            notice = deadlines.notice_for([name], is_series=proposal.is_series)
            soonest = proposal.terms_on(max(proposal.day, self._first_day(case, notice)))
            # An improvement that is still to be switched on has nothing to bring forward.
            may_bring_forward = name not in terms.IMPROVEMENT or soonest.improvement
            if value != latest.stated[name] or (
                may_bring_forward and value != soonest.stated[name]
            ):
                changed[name] = value
        if IMPROVEMENT.get(changed) == 0:
            return dict.fromkeys(terms.IMPROVEMENT) | changed
        is_left_off = IMPROVEMENT.get(case.values) is None and not latest.improvement
        if is_left_off and changed.keys() & set(terms.IMPROVEMENT):
            changed[IMPROVEMENT.name] = 1
        return changed

    def _late_changes(
        self, case: Case, proposal: Proposal, changed: dict[str, Any]
    ) -> Iterator[Problem]:
        for name in changed:
            notice = deadlines.notice_for([name], is_series=proposal.is_series)
            until = deadlines.deadline(proposal.day, notice, self._calendar)
            applies_to_later_auctions = proposal.is_series and name not in _SETTLED_BEFORE_SERIES
            if case.document.received_at > until and not applies_to_later_auctions:
                yield CHANGE_LATE(name, until=moment(until))

    def _only_from(self, day: date) -> Problem:
        return ONLY_FROM(day=show_date(deadlines.working_day_from(day, self._calendar)))

    def _check_withdrawal(self, case: Case, proposal: Proposal) -> None:
        named, commodity = COMMODITY.get(case.values), proposal.terms.commodity
        if named and fold(named) != fold(commodity):
            case.warnings.append(
                ANOTHER(COMMODITY.name, number=proposal.number, found=quoted(commodity))
            )
        since = max(proposal.day, self._first_day(case, deadlines.LATE))
        if since >= (proposal.ends_from or date.max) or proposal.ends_from == proposal.day:
            case.warnings.append(ENDED())
            return
        if since > proposal.day and proposal.is_series:
            case.warnings.append(self._only_from(since))
        elif since > proposal.day:
            until = deadlines.deadline(proposal.day, deadlines.LATE, self._calendar)
            case.errors.append(WITHDRAWAL_LATE(until=moment(until)))
        self._withdrawn_from[case] = since

    def apply(self, case: Case) -> None:
        number = NUMBER.of(case.values)
        if case.kind.format is PROPOSAL:
            self._proposals[number] = self._new_proposal(case)
        proposal = self._applied[case] = self._proposals[number]
        if revision := self._revisions.get(case):
            proposal.changes.append(revision)
            proposal.is_series = bool(proposal.terms.series)
            if START_PRICE.name in revision.changed:
                proposal.price_by_rule = None
        if case in self._withdrawn_from:
            proposal.state = Proposal.State.WITHDRAWN
            proposal.ends_from = self._withdrawn_from[case]
            proposal.reason = "Заказчик отозвал предложение."

    def _new_proposal(self, case: Case) -> Proposal:
        is_day_off = not self._calendar.is_working(DATE.of(case.values))
        if is_day_off:
            case.document.status = Status.ACCEPTED
        return Proposal(
            customer_id=case.document.sender_id,
            number=NUMBER.of(case.values),
            document_id=case.document.pk,
            day=DATE.of(case.values),
            first_terms=Terms.of(case.values).dump(),
            is_series=bool(SERIES.of(case.values)),
            state=Proposal.State.WAITING if is_day_off else Proposal.State.ACCEPTED,
        )

    def save(self) -> None:
        documents = {case.document.pk: case.document for case in self._applied}
        for case, proposal in self._applied.items():
            proposal.save()
            if revision := self._revisions.get(case):
                revision.proposal, revision.document_id = proposal, case.document.pk
                revision.save()
            case.document.result = {"proposal_id": proposal.pk}
        days: set[date] = set()
        for proposal in dict.fromkeys(self._applied.values()):
            days |= scheduling.sync_sessions(proposal)
            proposal_decisions.track_waiting(
                proposal, documents.get(proposal.document_id), self._calendar
            )
        scheduling.publish(days, "Заказчик подал, изменил или отозвал предложение")

    def answer(self, case: Case) -> Answer:
        proposal, outcome = self._applied.get(case), ""
        if proposal:
            first = proposal.sessions.unfinished().order_by("starts_at").first()
            coming = f" {first} начнется {moment(first.starts_at)}." if first else ""
            outcome = f"{proposal}: {proposal.get_state_display().lower()}.{coming}"
        if proposal and (revision := self._revisions.get(case)):
            fields, stated = CHANGE.fields, proposal.terms.stated
            changes = (
                f"{fields[name].label}: {fields[name].show(stated[name]) or 'нет'}"
                for name in revision.changed
            )
            outcome += f" Изменено с {show_date(revision.applies_from)}. {'; '.join(changes)}."
        return notices.answer(case, outcome)
