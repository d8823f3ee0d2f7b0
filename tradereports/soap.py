"""Implements the web service of Appendix 1. Errors are ordinary replies with the state ERROR."""

import uuid
from datetime import date
from functools import reduce
from io import BytesIO
from operator import or_

from django.http import HttpRequest

from portal.crypto import callers
from portal.documents.channels.soap import route
from portal.formats.interchange.soap import Operation, Parameter
from portal.formats.problems import Refusal, quoted
from portal.market.columns import SECTIONS
from portal.parties.actors import Actor
from portal.workdays import clock
from tradereports import REGULATION
from tradereports.documents.formats import ONE_TRADE, REPORTS, SUMMARY
from tradereports.rules.web_service import NO_MANDATE, NO_REPORT, WHICH_FIRM, WRONG_PARAMETER
from tradereports.services import issued_reports

# This is the status that the regulation's example gives a call that has run to its end.
_FINISHED = "2"
_HEADER = "login user correlationId instanceId status initiated started stopped failReason"


def _timestamp() -> str:
    return clock.now().replace(tzinfo=None).isoformat(timespec="milliseconds")


def get_trade_report(request: HttpRequest, **asked: str) -> dict[str, str | bytes]:
    started = _timestamp()
    content, name, error = b"", "", ""
    try:
        actors = callers.actors_behind(request)
        name, content = _find(actors, **asked)
        vars(request)["reader"] = actors[0]
    except Refusal as refusal:
        error = str(refusal)
    header = dict.fromkeys(_HEADER.split(), "") | {
        "instanceId": str(uuid.uuid4()),
        "status": _FINISHED,
    }
    header |= {"initiated": started, "started": started, "stopped": _timestamp()}
    return {
        **header,
        "state": "ERROR" if error else "OK",
        "report_file": content,
        "report_file_name": name,
        "error": error,
    }


def _find(
    actors: list[Actor], section: str, report_type: str, report_date: str, firm: str
) -> tuple[str, bytes]:
    """Returns the name and content of the report asked for. `TR_TR_ONE` reports come as a ZIP."""
    for name, found, known in (
        ("section", section, SECTIONS.labels),
        ("report_type", report_type, REPORTS),
    ):
        if found not in known:
            raise Refusal(
                WRONG_PARAMETER(name=name, found=quoted(found), expected=", ".join(known))
            )
    try:
        day = date.fromisoformat(report_date)
    except ValueError:
        raise Refusal(
            WRONG_PARAMETER(name="report_date", found=quoted(report_date), expected="ГГГГ-ММ-ДД")
        ) from None
    is_public = report_type == SUMMARY.code
    entitled = [
        actor for actor in actors if (actor.is_member if is_public else actor.reads(REGULATION))
    ]
    if not entitled:
        raise Refusal(NO_MANDATE())
    reports = reduce(or_, map(issued_reports.visible_to, entitled)).filter(
        kind=report_type, date=day, superseded_at=None
    )
    reports = issued_reports.in_section(reports, section)
    if firm and not is_public:
        reports = reports.filter(principal__code=firm)
    owners = list(reports.values_list("principal__code", flat=True).distinct())
    if len(owners) != 1:
        raise Refusal(
            WHICH_FIRM() if owners else NO_REPORT(kind=report_type, section=section, day=day)
        )
    files = reports.order_by("id").values_list("filename", "content")
    if report_type != ONE_TRADE.code:
        name, content = files.get()
        return name, bytes(content)
    out = BytesIO()
    issued_reports.pack(out, files.iterator())
    return f"{section}_{report_type}_{day:%Y%m%d}_{owners[0]}.zip", out.getvalue()


routes = [
    route(
        Operation(
            "get_trade_report",
            tuple(
                Parameter(name, required=False)
                for name in ("section", "report_type", "report_date", "firm")
            ),
            (
                Parameter("state"),
                Parameter("report_file", is_file=True),
                Parameter("report_file_name"),
                Parameter("error"),
            ),
            before_payload=tuple(map(Parameter, _HEADER.split())),
        ),
        get_trade_report,
    )
]
