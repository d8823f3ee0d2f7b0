"""Suspends, ends and resumes trading, by staff's decision or after an outage (section 6)."""

from collections.abc import Collection, Iterable
from datetime import date, datetime

from django.db import transaction

from auctions.models import Session
from auctions.rules import timetable
from auctions.rules.matching import MINUTE
from auctions.rules.sessions import NOTHING_LEFT, NOTHING_SUSPENDED, START_NOTICE
from auctions.services import closing, messages, scheduling
from portal.formats.problems import Refusal
from portal.formats.values.spelling import show_date
from portal.formats.values.time_zone import MOSCOW
from portal.parties.models import Person
from portal.workdays import clock

PORTAL_WAS_DOWN = "Во время мини-сессии портал был недоступен."
NO_NOTICE = "После сбоя портала о начале мини-сессии не удалось объявить за 15 минут."


def _numbers(sessions: Iterable[Session]) -> str:
    return ", ".join(f"№ {each.pk}" for each in sessions)


@transaction.atomic
def suspend(day: date, ids: Collection[int], cause: str, by: Person, *, for_good: bool) -> None:
    """Voids the chosen sessions that are open, and holds the others back until `resume`.

    If trading stops `for_good`, it voids them all (6.6).
    """
    scheduling.lock()
    chosen = list(Session.objects.unfinished().filter(day=day, pk__in=ids).locked())
    now = clock.now()
    if not (sessions := [each for each in chosen if not each.is_overdue(now)]):
        raise Refusal(NOTHING_LEFT())
    what = "прекращены" if for_good else "приостановлены"
    text = f"Торги {show_date(day)} {what}. Мини-сессии: {_numbers(sessions)}. Причина: {cause}"
    for session in sessions:
        if for_good or session.status_at(now) == Session.OPEN:
            closing.annul(session, f"Торги {what}: {cause}")
        else:
            session.is_suspended = True
            session.save()
            scheduling.schedule_closing(session, closing.resume_deadline(session))
    messages.announce(text, by, day)


def repeatable(day: date) -> list[Session]:
    """Returns the void sessions that may be held again, which only that day's can be (6.5)."""
    void = Session.objects.filter(day=day, state=Session.State.VOID, repeat=None)
    return list(void.exclude(proposal__ends_from__lte=day).order_by("starts_at"))


@transaction.atomic
def resume(day: date, moment: datetime, repeated: Collection[int], by: Person) -> None:
    """Resumes the suspended sessions from `moment`, and holds the `repeated` void ones again.

    The sessions keep their order, and none starts earlier than it was to.
    """
    scheduling.lock()
    scheduling.require_start(day, moment)
    repeats = []
    for void in repeatable(day):
        if void.pk in repeated:
            session = scheduling.new_session(void.proposal, day)
            session.repeats, session.starts_at = void, void.starts_at
            repeats.append(session)
    waiting = Session.objects.unfinished().filter(day=day, is_suspended=True).locked()
    if not (sessions := sorted([*repeats, *waiting], key=lambda each: each.starts_at)):
        raise Refusal(NOTHING_SUSPENDED())
    earliest = moment
    for session in sessions:
        session.is_suspended = False
        scheduling.assign_start(session, max(earliest, session.starts_at).astimezone(MOSCOW))
        earliest = session.ends_at
    for session in repeats:
        scheduling.reprice_later_sessions(session)
    _announce_resumption(day, moment, sessions, by)


def _announce_resumption(
    day: date, moment: datetime, sessions: list[Session], by: Person | None, cause: str = ""
) -> None:
    scheduling.publish([day], f"{cause}Торги возобновлены")
    times = "; ".join(
        f"№ {each.pk} — в {each.starts_at.astimezone(MOSCOW):%H:%M}" for each in sessions
    )
    text = f"Торги {show_date(day)} возобновляются в {moment:%H:%M}. Начало мини-сессий: {times}."
    messages.announce(cause + text, by, day)


@transaction.atomic
def after_outage(since: datetime, until: datetime, **_: object) -> None:
    """Voids the sessions that ran during an outage, and puts off those that would open too soon.

    If it is told of the same outage again, it does only what a later end of the outage requires.
    """
    scheduling.lock()
    running = Session.objects.unfinished().filter(is_suspended=False)
    for session in running.filter(starts_at__lte=until, ends_at__gt=since).locked():
        _void(session, PORTAL_WAS_DOWN)
    # A late job tells of an outage by its own due time, which may be before the outage began.
    back_at = max(since, until)
    earliest = _whole_minute_from(max(back_at, clock.now()) + START_NOTICE)
    coming = running.filter(starts_at__gt=back_at)
    for day in sorted(set(coming.filter(starts_at__lt=earliest).values_list("day", flat=True))):
        if moved := _put_off(coming.filter(day=day).locked(), earliest):
            _announce_resumption(day, earliest, moved, None, "Портал был недоступен. ")


def _void(session: Session, reason: str) -> None:
    # Voiding the session before it in a series may just have changed its price.
    session.refresh_from_db()
    closing.annul(session, reason)
    messages.announce(f"{session} аннулирована. {reason}", None, session.day)


def _whole_minute_from(moment: datetime) -> datetime:
    """Rounds up to a whole minute, since the schedule shows no seconds."""
    whole = moment.astimezone(MOSCOW).replace(second=0, microsecond=0)
    return whole if whole == moment else whole + MINUTE


def _put_off(sessions: Iterable[Session], earliest: datetime) -> list[Session]:
    """Moves the sessions to `earliest` or later, and returns those that it moved (6.4, 6.5).

    Each still waits for those that were to end before it, but not beyond the day's last start.
    """
    former_ends: dict[Session, datetime] = {}
    for session in sessions:
        latest = datetime.combine(session.day, timetable.CLOSES, MOSCOW)
        before = [each for each, end in former_ends.items() if end <= session.starts_at]
        turn = max((each.ends_at + timetable.PAUSE for each in before), default=earliest)
        start = max(earliest, min(turn, latest))
        if start <= session.starts_at:
            continue
        # A session that has taken a bid has opened, and its time can no longer change.
        if session.length or start > latest:
            _void(session, NO_NOTICE)
        else:
            former_ends[session], earliest = session.ends_at, start
            scheduling.start_at(session, start)
    return list(former_ends)
