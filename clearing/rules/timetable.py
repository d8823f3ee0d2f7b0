"""The operational day (6.1): its sessions, and the steps that the clearing house takes in them."""

from collections.abc import Container
from dataclasses import dataclass
from datetime import date, time
from enum import StrEnum
from itertools import pairwise

from portal.formats.problems import Refusal, Rule

NOT_A_WORKING_DAY = Rule(
    "clearing.day_off",
    "Это нерабочий или прошедший день. Рабочим день делают в календаре.",
    "п. 6.1",
)
HOURS_OUT_OF_ORDER = Rule(
    "clearing.hours_order", "«{title}» должно быть позже предыдущего события.", "п. 6.1"
)
HOUR_PASSED = Rule(
    "clearing.hours_passed", "«{title}»: прошедшее время изменить или назначить нельзя.", "п. 6.1"
)
RECEPTION_CLOSED = Rule(
    "clearing.desk_closed", "Сейчас бумажные документы не принимаются.", "п. 6.1"
)


FRIDAY = 4
# 6.5: an order that lacks funds is tried on its own day and on this many more working days.
EXTRA_DAYS_FOR_FUNDS = 2
# 2.4, 6.8 and 6.14.
DAYS_OF_WAITING = 3


class Step(StrEnum):
    """A step of the operational day, in order. Its value is the name of its time in `Hours`."""

    MORNING = "morning"
    FIRST = "first"
    SECOND = "second"
    GAS = "gas"
    CUT_OFF = "cut_off"
    CLOSE = "close"

    @property
    def is_control(self) -> bool:
        return self not in (Step.GAS, Step.CLOSE)


TITLES = {
    "morning": "Контроль обеспечения в сессии 4",
    "opening": "Начало сессии 1",
    "first": "Контроль обеспечения в сессии 1",
    "noon": "Начало сессии 2",
    "second": "Контроль обеспечения в сессии 2",
    "gas": "Срок обеспечения по газу «на сутки»",
    "cut_off": "Начало сессии 3: поручения дня и контроль обеспечения",
    "close": "Конец сессии 3: отчеты за день",
    "terminal_opens": "Начало приема сообщений УРМ",
    "terminal_closes": "Конец приема сообщений УРМ",
    "desk_opens": "Начало приема бумажных документов",
    "desk_closes": "Конец приема бумажных документов",
}
_FOURTH_SESSION_OPENS = time(9)
# Within each of these, every time must be later than the one before it.
_SEQUENCES = (
    ("morning", "opening", "first", "noon", "second", "gas", "cut_off", "close"),
    ("terminal_opens", "terminal_closes"),
    ("desk_opens", "desk_closes"),
)


@dataclass(frozen=True)
class Hours:
    """The times of one working day: its steps, its sessions and its hours of receipt."""

    morning: time = time(9, 20)
    opening: time = time(10)
    first: time = time(10, 30)
    noon: time = time(13)
    second: time = time(13, 30)
    gas: time = time(15)
    cut_off: time = time(15, 30)
    close: time = time(18)
    terminal_opens: time = time(10)
    terminal_closes: time = time(16, 30)
    desk_opens: time = time(9)
    desk_closes: time = time(17)

    @classmethod
    def usual(cls, day: date, *, is_short: bool) -> "Hours":
        ends_early = is_short or day.weekday() == FRIDAY
        return cls(close=time(17), desk_closes=time(16)) if ends_early else cls()

    def of(self, step: Step) -> time:
        found: time = getattr(self, step)
        return found

    def session_at(self, moment: time) -> int | None:
        """Returns the session that is open. The fourth belongs to the working day before."""
        sessions = {
            4: (min(_FOURTH_SESSION_OPENS, self.morning), self.opening),
            1: (self.opening, self.noon),
            2: (self.noon, self.cut_off),
            3: (self.cut_off, self.close),
        }
        for number, (start, end) in sessions.items():
            if start <= moment < end:
                return number
        return None

    def out_of_order(self) -> list[str]:
        """Returns the names of the times that do not come after the one that they must follow."""
        pairs = (pair for sequence in _SEQUENCES for pair in pairwise(sequence))
        return [later for earlier, later in pairs if getattr(self, later) <= getattr(self, earlier)]


def check_new_hours(old: Hours, new: Hours, taken: Container[str], now: time | None) -> None:
    """Refuses hours that are out of order, or that move a step from or into the past.

    `taken` has the day's steps that are done. `now` is given only if the day is today.
    """
    if misplaced := new.out_of_order():
        raise Refusal(HOURS_OUT_OF_ORDER(title=TITLES[misplaced[0]]))
    for step in Step:
        is_past = step in taken or (now is not None and new.of(step) <= now)
        if is_past and new.of(step) != old.of(step):
            raise Refusal(HOUR_PASSED(title=TITLES[step]))
