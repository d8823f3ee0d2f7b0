"""Handles a special decision of the exchange (section 8)."""

from collections.abc import Iterator
from datetime import date

from portal.documents.kinds import Case
from portal.formats.declaring.fields import Values
from portal.formats.problems import Problem
from portal.formats.values.spelling import show_date
from portal.workdays import clock
from wheatfutures.documents.decisions import (
    DECISION_TYPE,
    EFFECTIVE,
    LAST_DAY,
    NEW_DAY,
    NEW_PRICE,
    POSTPONE,
    REPRICE,
)
from wheatfutures.documents.fields import EXPLANATION
from wheatfutures.handlers.base import FuturesHandler, contract_of
from wheatfutures.models import Contract, Decision
from wheatfutures.rules import timetable
from wheatfutures.rules.decisions import BAD_DAY, SAME, SHORT_NOTICE, TOO_LATE
from wheatfutures.services import messages
from wheatfutures.services.decisions import move_date, summary


class DecisionHandler(FuturesHandler):
    """Publishes `futures.decision`. `services.decisions.apply_due` carries it out on its day."""

    done = "Решение опубликовано."

    def check(self, case: Case) -> None:
        self._contract = contract_of(case)
        self._is_repeat = Decision.objects.filter(
            document__fingerprint=case.document.fingerprint
        ).exists()
        if self._is_repeat:
            case.warnings.append(SAME())
        elif self._contract and not case.errors:
            case.errors += self._problems(self._contract, case.values, case.day)

    def _problems(self, contract: Contract, values: Values, today: date) -> Iterator[Problem]:
        # The contract is not saved here: it only shows the dates that earlier decisions will give.
        for each in contract.decisions.filter(applied_at=None, type__in=(LAST_DAY, POSTPONE)):
            move_date(contract, each)
        effective, type, day = EFFECTIVE.of(values), DECISION_TYPE.of(values), NEW_DAY.get(values)
        times, first = contract.timetable(self.calendar), self.calendar.shift(today, 1)
        latest = {
            LAST_DAY: times.last_day,
            REPRICE: self.calendar.shift(times.last_day, 1),
            POSTPONE: times.day(timetable.REPORT),
        }.get(type, date.max)
        if effective < first:
            yield SHORT_NOTICE(EFFECTIVE.name, day=show_date(first))
        elif effective > latest:
            yield TOO_LATE(EFFECTIVE.name, day=show_date(latest))
        earliest = max(effective, contract.first_day) if type == LAST_DAY else times.pairing_day
        if day and not (
            earliest <= day and day.year <= today.year + 2 and self.calendar.is_working(day)
        ):
            yield BAD_DAY(NEW_DAY.name, day=show_date(earliest))

    def execute(self, case: Case) -> None:
        if self._is_repeat or self._contract is None:
            return
        values = case.values
        decision = Decision.objects.create(
            contract=self._contract,
            document=case.document,
            type=DECISION_TYPE.of(values),
            published_on=clock.today(),
            effective_on=EFFECTIVE.of(values),
            day=NEW_DAY.get(values),
            price=NEW_PRICE.get(values),
            text=EXPLANATION.of(values),
        )
        messages.mail_all_firms(f"Решение биржи о контракте {self._contract}", summary(decision))
