"""Changing the hours of a delivery (the notes to Appendix 2)."""

from collections.abc import Iterator
from datetime import date

from portal.documents.kinds import Case
from portal.formats.declaring.fields import Values
from portal.formats.problems import Problem, Rule
from portal.formats.values.spelling import show_date
from portal.workdays import clock
from wheatfutures.models import DeliveryCalendar, HoursChange
from wheatfutures.rules.timetable import Hours, Period
from wheatfutures.services import messages, schedule
from wheatfutures.services.handlers import FuturesHandler

SHORT_NOTICE = Rule(
    "futures.hours.notice",
    "Новое время может действовать не раньше {day}: фирмы оповещают за два рабочих дня, "
    "а о сбое — в тот же день.",
    "Приложение 2",
)
PASSED = Rule(
    "futures.hours.passed",
    "Новое время уже прошло, или прежнее прошло без сбоя и контрагенты определены.",
    "Приложение 2",
)
SAME = Rule("futures.hours.same", "Это время уже объявлено.")
_DAYS_OF_NOTICE = 2


def _period(values: Values) -> Period:
    return Period._make(values[name] for name in Period._fields)


class HoursChanges(FuturesHandler):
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
        first = today if values["outage"] else self.calendar.shift(today, _DAYS_OF_NOTICE)
        if values["since"] < first:
            yield SHORT_NOTICE("since", day=show_date(first))
            return
        new = Hours((*old.changes, _period(values)))
        for name, moment in (("pairs", Hours.pairs), ("closes", Hours.closes)):
            was, will_be = moment(old, today), moment(new, today)
            may_reopen = name == "closes" or old.spoilt(was)
            if was != will_be and (will_be if may_reopen else min(was, will_be)) < clock.now():
                yield PASSED(name)

    def execute(self, case: Case) -> None:
        if self._is_repeat:
            return
        change = HoursChange.objects.create(
            document=case.document,
            published_on=clock.today(),
            text=case.values["text"],
            **_period(case.values)._asdict(),
        )
        schedule.plan_today()
        messages.announce("Изменено время операций при поставке пшеницы", str(change))
