"""TODO: say what this module is for."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from typing import Any

from auctions.documents.proposals import CHANGE, PROPOSAL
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
from portal.formats.problems import Problem, quoted
from portal.formats.values.formatting import moment
from portal.formats.values.spelling import fold, show_date
from portal.workdays import clock
from portal.workdays.calendar import Calendar

_FURTHEST = timedelta(5 * 366)
# These describe a series as a whole, so they are settled before its first auction.
_OF_THE_FIRST = ("start_price", "series")


def _rule_warning(values: dict[str, Any]) -> list[Problem]:
    return [BY_RULE("start_price")] if isinstance(values.get("start_price"), str) else []


class ProposalHandler(Handler):
    def __init__(self, cases: Sequence[Case], *, dry: bool) -> None:
        if not dry:
            scheduling.lock()
        self._calendar, self._commodities = (
            Calendar.load(),
            list(Commodity.objects.order_by("name")),
        )
        numbers = [number for case in cases if (number := case.peek("number"))]
        known = Proposal.objects.filter(customer=cases[0].document.sender_id, number__in=numbers)
        self._known = {
            each.number: each for each in known.prefetch_related("revisions").order_by("id")
        }
        self._revisions: dict[Case, Revision] = {}
        self._last_days: dict[Case, date] = {}
        self._applied: dict[Case, Proposal] = {}

    def check(self, case: Case) -> None:
        self._check_sender(case)
        if case.kind.format is PROPOSAL:
            self._check_proposal(case)
        elif proposal := self._subject(case):
            check = self._check_change if case.kind.format is CHANGE else self._check_withdrawal
            check(case, proposal)

    def _check_sender(self, case: Case) -> None:
        sender, values = case.actor.sender, case.values
        obstacle = admission.obstacle(case.actor, PROPOSE, case.day)
        # A customer who is barred may still call its auctions off.
        may_act = case.kind.format not in (PROPOSAL, CHANGE) and obstacle == BARRED()
        if obstacle and not may_act:
            case.errors.append(obstacle)
        if (code := values.get("participant_code")) and code != sender.code:
            case.errors.append(OTHER_CUSTOMER("participant_code", found=code, code=sender.code))
        if (name := values.get("participant_name")) and fold(name) != fold(sender.name):
            case.warnings.append(OTHER_NAME("participant_name", name=quoted(sender.name)))

    def _first_day(self, case: Case, notice: int) -> date:
        received = case.document.received_at.astimezone(clock.MOSCOW)
        return deadlines.first_day_in_time(received, notice, self._calendar)

    def _check_proposal(self, case: Case) -> None:
        values, first = case.values, self._first_day(case, deadlines.EARLY)
        if day := values.get("date"):
            if day < first:
                working = show_date(deadlines.working_day_from(first, self._calendar))
                case.errors.append(TOO_LATE("date", day=show_date(day), first=working))
            elif day > first + _FURTHEST:
                case.errors.append(TOO_FAR("date", day=show_date(day)))
            elif not self._calendar.is_working(day):
                case.warnings.append(DAY_OFF("date", day=show_date(day)))
        self._check_commodity(case, max(day or first, first))
        case.warnings += _rule_warning(values)
        if all(name in values for name in terms.NAMES):
            case.errors += Terms.of(values).problems()
        elif values.get("duration", 0) > terms.LONGEST_MINUTES:
            case.errors.append(terms.TOO_LONG("duration", found=values["duration"]))

    def _check_commodity(self, case: Case, day: date) -> None:
        """Also spells it as the specification does."""
        if not (typed := case.values.get("commodity")):
            return
        admitted = {fold(each.name): each for each in self._commodities if each.is_admitted(day)}
        if found := admitted.get(fold(typed.strip('«»"'))) or admitted.get(fold(typed)):
            case.values["commodity"] = found.name
            if found.excluded_from and case.values.get("series"):
                case.warnings.append(ENDS_WITH_GOODS("series", day=show_date(found.excluded_from)))
        else:
            names = (
                ", ".join(quoted(each.name) for each in list(admitted.values())[:10])
                or "пока никакие"
            )
            problem = NOT_LISTED(
                "commodity", found=quoted(typed), day=show_date(day), admitted=names
            )
            case.errors.append(problem)

    def _subject(self, case: Case) -> Proposal | None:
        if not (number := case.values.get("number")):
            return None
        if not (proposal := self._known.get(number)):
            case.errors.append(UNKNOWN("number", found=quoted(number)))
        elif case.values.get("date") not in (None, proposal.day):
            case.errors.append(ANOTHER("date", number=number, found=show_date(proposal.day)))
        return proposal

    def _check_change(self, case: Case, proposal: Proposal) -> None:
        if proposal.is_ended:
            case.errors.append(ENDED("number"))
            return
        typed = case.values.get("commodity")
        if typed and fold(typed) == fold(proposal.terms.commodity):
            case.values["commodity"] = proposal.terms.commodity
        else:
            self._check_commodity(case, max(proposal.day, self._first_day(case, deadlines.EARLY)))
        changed = self._difference(case, proposal)
        if not changed:
            case.warnings.append(NO_CHANGE())
            return
        notice = deadlines.notice_for(changed, is_series=proposal.is_series)
        since = max(proposal.day, self._first_day(case, notice))
        case.warnings += _rule_warning(changed)
        case.errors += self._too_late(case, proposal, changed)
        days = {since, *(max(since, each.applies_from) for each in proposal.changes)}
        merged = (Terms.of(proposal.terms_on(day).stated | changed) for day in sorted(days))
        case.errors += dict.fromkeys(problem for each in merged for problem in each.problems())
        if proposal.is_series and since > proposal.day:
            case.warnings.append(self._only_from(since))
        self._revisions[case] = Revision(changed=terms.dump(changed), applies_from=since)

    def _difference(self, case: Case, proposal: Proposal) -> dict[str, Any]:
        """An empty field changes nothing. Turning the improvement off empties its three fields."""
        changed, current = {}, proposal.terms
        for name in (each for each in terms.NAMES if case.values.get(each) is not None):
            notice = deadlines.notice_for([name], is_series=proposal.is_series)
            soonest = proposal.terms_on(max(proposal.day, self._first_day(case, notice)))
            # An improvement that is still to be switched on has nothing to bring forward.
            known = (
                [current]
                if name in terms.IMPROVEMENT and not soonest.improvement
                else [current, soonest]
            )
            if any(case.values[name] != each.stated[name] for each in known):
                changed[name] = case.values[name]
        if changed.get("improvement") == 0:
            return dict.fromkeys(terms.IMPROVEMENT) | changed
        is_implied = case.values.get("improvement") is None and not current.improvement
        return (
            changed | {"improvement": 1}
            if is_implied and changed.keys() & set(terms.IMPROVEMENT)
            else changed
        )

    def _too_late(
        self, case: Case, proposal: Proposal, changed: dict[str, Any]
    ) -> Iterator[Problem]:
        for name in changed:
            notice = deadlines.notice_for([name], is_series=proposal.is_series)
            until = deadlines.deadline(proposal.day, notice, self._calendar)
            goes_on = proposal.is_series and name not in _OF_THE_FIRST
            if case.document.received_at > until and not goes_on:
                yield CHANGE_LATE(name, until=moment(until))

    def _only_from(self, day: date) -> Problem:
        return ONLY_FROM(day=show_date(deadlines.working_day_from(day, self._calendar)))

    def _check_withdrawal(self, case: Case, proposal: Proposal) -> None:
        named, commodity = case.values.get("commodity"), proposal.terms.commodity
        if named and fold(named) != fold(commodity):
            case.warnings.append(
                ANOTHER("commodity", number=proposal.number, found=quoted(commodity))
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
        self._last_days[case] = since

    def apply(self, case: Case) -> None:
        number = case.values["number"]
        if case.kind.format is PROPOSAL:
            self._known[number] = self._new(case)
        proposal = self._applied[case] = self._known[number]
        if revision := self._revisions.get(case):
            proposal.changes.append(revision)
            proposal.is_series = bool(proposal.terms.series)
            if "start_price" in revision.changed:
                proposal.price_by_rule = None
        if case in self._last_days:
            proposal.state, proposal.ends_from = Proposal.State.WITHDRAWN, self._last_days[case]
            proposal.reason = "Заказчик отозвал предложение."

    def _new(self, case: Case) -> Proposal:
        waits = not self._calendar.is_working(case.values["date"])
        if waits:
            case.document.status = Status.ACCEPTED
        return Proposal(
            customer_id=case.document.sender_id,
            number=case.values["number"],
            document_id=case.document.pk,
            day=case.values["date"],
            first_terms=Terms.of(case.values).dump(),
            is_series=bool(case.values["series"]),
            state=Proposal.State.WAITING if waits else Proposal.State.ACCEPTED,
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
            fields, now = CHANGE.fields, proposal.terms.stated
            said = (
                f"{fields[name].label}: {fields[name].show(now[name]) or 'нет'}"
                for name in revision.changed
            )
            outcome += f" Изменено с {show_date(revision.applies_from)}. {'; '.join(said)}."
        return notices.answer(case, outcome)
