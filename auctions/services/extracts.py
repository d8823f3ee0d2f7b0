"""Issues the extracts of a trading day (4.5, 4.8, 4.10, 4.11)."""

from collections import defaultdict
from datetime import date, datetime, timedelta

from auctions import REGULATION
from auctions.models import Bid, Contract, Participant, Session
from auctions.reports import extracts, registers
from portal.background import jobs
from portal.database import locks
from portal.documents.issuing import notices, signing
from portal.formats.values.spelling import show_date
from portal.formats.writing import office
from portal.workdays import clock

# Extracts are issued this long after the day's last session. That is neither later than 4.5 allows
# nor earlier than 4.10 does.
DELAY = timedelta(minutes=15)
LATEST_HOUR = 20
ISSUE_JOB = "auctions.extracts"


def _due_at(day: date) -> datetime | None:
    """Returns when the extracts are due, or None if a session has yet to end or nobody bid."""
    sessions = list(Session.objects.listed().filter(day=day))
    if not all(each.is_finished for each in sessions) or not any(each.length for each in sessions):
        return None
    ended = max(min(each.finished_at or each.ends_at, each.ends_at) for each in sessions)
    planned = max(each.ends_at for each in sessions)
    # Where trading stopped early, 4.5 and 4.10 may disagree. Then the deadline of 4.5 holds.
    return min(planned + DELAY, max(ended + DELAY, clock.at(day, LATEST_HOUR)))


def schedule_issue(day: date) -> None:
    """Plans the job that issues the day's extracts. It is called whenever a session ends."""
    if due := _due_at(day):
        moment, count = max(clock.now(), due), Session.objects.filter(day=day).count()
        jobs.schedule(ISSUE_JOB, f"{day} {moment.timestamp():.0f} {count}", moment)


def issue_for_day(key: str) -> None:
    """Runs as a job, and issues extracts for the sessions that have had none yet.

    The job's key starts with the day.
    """
    locks.hold(locks.AUCTIONS)
    day = date.fromisoformat(key.split()[0])
    listed, due = Session.objects.listed().filter(day=day), _due_at(day)
    # A session may have been put on again since this was planned.
    if due is None or due > clock.now():
        return
    sessions = listed.filter(extracted_at=None)
    lines: dict[Participant, dict[extracts.ExtractType, list[registers.Line]]] = defaultdict(dict)
    for bid in Bid.objects.whole().filter(session__in=sessions).order_by("session", "id"):
        lines[bid.participant].setdefault(extracts.BIDS, []).append(registers.bid_line(bid))
    for contract in Contract.objects.whole().filter(session__in=sessions).order_by("session", "id"):
        for side in (contract.winner, contract.customer):
            line = registers.contract_line(contract, side)
            lines[side].setdefault(extracts.CONTRACTS, []).append(line)
    for participant, own_lines in lines.items():
        _send(participant, day, own_lines, is_further=listed.exclude(extracted_at=None).exists())
    sessions.update(extracted_at=clock.now())


def _send(
    to: Participant,
    day: date,
    lines: dict[extracts.ExtractType, list[registers.Line]],
    *,
    is_further: bool,
) -> None:
    """Signs and mails one participant's extracts. A further issue has its time in the names."""
    issued, suffix = [], f"_{clock.now():%H%M}" if is_further else ""
    for extract, own_lines in lines.items():
        paper = extracts.paper(extract, own_lines)
        for ending, write in office.WRITERS.items():
            name = f"{extract.stem}_{to.organisation.code}_{day:%Y%m%d}{suffix}.{ending}"
            issued.append(
                signing.issue_file(
                    to.organisation, REGULATION, extract.code, name, write(paper), day
                )
            )
    subject = f"Выписки по итогам аукционов {show_date(day)}"
    notices.mail(to.email, subject, f"{subject} готовы.", issued)
