"""Handles a change to the hours of a delivery (the notes to Appendix 2)."""

from collections.abc import Iterator
from datetime import date

from portal.documents.kinds import Case
from portal.formats.declaring.fields import Values
from portal.formats.problems import Problem
from portal.formats.values.spelling import show_date
from portal.workdays import clock
from wheatfutures.documents.fields import EXPLANATION
from wheatfutures.documents.hours import CLOSING_HOUR, OUTAGE, PAIRING_HOUR, SINCE, UNTIL
from wheatfutures.handlers.base import FuturesHandler
from wheatfutures.models import DeliveryCalendar, HoursChange
from wheatfutures.rules.hours import DAYS_OF_NOTICE, SAME, SHORT_NOTICE, passed_hours
from wheatfutures.rules.timetable import Hours, Period
from wheatfutures.services import messages, schedule


def _period(values: Values) -> Period:
    return Period(
        SINCE.of(values), UNTIL.get(values), PAIRING_HOUR.of(values), CLOSING_HOUR.of(values)
    )


class HoursHandler(FuturesHandler):
    """Publishes the new hours of `futures.hours`, and moves today's jobs to them."""

    done = "Новое время опубликовано."

    def check(self, case: Case) -> None:
        if case.errors:
            return
        hours = DeliveryCalendar.load().hours
        self._is_repeat = hours.changes[-1:] == (_period(case.values),)
        if self._is_repeat:
            case.warnings.append(SAME())
        else:
            case.errors += self._problems(case.values, hours, clock.today())

    def _problems(self, values: Values, old: Hours, today: date) -> Iterator[Problem]:
        earliest = today if OUTAGE.get(values) else self.calendar.shift(today, DAYS_OF_NOTICE)
        if SINCE.of(values) < earliest:
            yield SHORT_NOTICE(SINCE.name, day=show_date(earliest))
        else:
            new = Hours((*old.changes, _period(values)))
            yield from passed_hours(old, new, today, clock.now())

    def execute(self, case: Case) -> None:
        if self._is_repeat:
            return
        change = HoursChange.objects.create(
            document=case.document,
            published_on=clock.today(),
            text=EXPLANATION.of(case.values),
            **_period(case.values)._asdict(),
        )
        schedule.plan_today()
        messages.mail_all_firms("Изменено время операций при поставке пшеницы", str(change))
