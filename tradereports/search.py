"""Finds reports, and the trades and bids that they hold, for the portal's search."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date

from django.db.models import Q
from django.urls import reverse

from portal.formats.declaring.types import Date
from portal.formats.problems import Refusal
from portal.formats.values.spelling import show_date, show_number
from portal.market.models import Bid, DayVersion, Trade
from portal.parties.actors import Actor
from portal.parties.models import Organisation
from portal.web.search import MOST, Hit, Query
from tradereports import REGULATION
from tradereports.documents.formats import BIDS, FIXED_BIDS, ONE_TRADE, Report
from tradereports.services import issued_reports

_DAY_IN_NAME = re.compile(r"_([0-9]{8})(?![0-9])")


def reports(actor: Actor, query: Query) -> Iterator[Hit]:
    current = issued_reports.visible_to(actor).filter(_matching(query), superseded_at=None)
    for report in current.defer("content").order_by("-id")[:MOST]:
        title = f"{report.title} за {show_date(report.date)}"
        yield Hit(title, reverse("outgoing", args=[report.pk]), report.filename)


def _matching(query: Query) -> Q:
    """Matches by date, file name or participant. The journal is large, so each way has an index."""
    with suppress(Refusal, ValueError):
        if in_name := _DAY_IN_NAME.search(query.text):
            return Q(date=date.fromisoformat(in_name[1])) & query.within("filename")
        if day := Date().parse(Date().tidy(query.text.strip())):
            return Q(date=day)
    firms = Organisation.objects.filter(query.equals("code", "inn"))
    return Q(principal__in=list(firms.values_list("id", flat=True)))


def trades(actor: Actor, query: Query) -> Iterator[Hit]:
    visible = Trade.objects.filter(actor.own(REGULATION, "buy_bid__firm", "sell_bid__firm"))
    numbered = visible.filter(query.numbers("number"), version__in=DayVersion.objects.current())
    for trade in numbered.select_related("version", "instrument").order_by("-version__date")[:MOST]:
        day, terms = (
            trade.version.date,
            f"{show_number(trade.amount)} по {show_number(trade.price)} ₽",
        )
        link = _link_to_list(ONE_TRADE, day, q=f"{trade.number}_")
        yield Hit(f"Договор № {trade} от {show_date(day)}", link, f"{trade.instrument}: {terms}")


def bids(actor: Actor, query: Query) -> Iterator[Hit]:
    visible = Bid.objects.filter(actor.own(REGULATION, "firm"))
    numbered = visible.filter(query.numbers("number"), version__in=DayVersion.objects.current())
    with_related = numbered.select_related("version", "instrument", "firm")
    for bid in with_related.order_by("-version__date")[:MOST]:
        day, report = bid.version.date, BIDS if bid.is_registered else FIXED_BIDS
        link = _link_to_list(report, day, section=bid.instrument.section, q=bid.firm.code)
        terms = f"{bid.instrument}: {bid.lots} × {show_number(bid.price)} ₽"
        yield Hit(f"Заявка № {bid} от {show_date(day)}", link, terms)


def _link_to_list(report: Report, day: date, **more: str) -> str:
    asked = {"kind": report.code, "since": show_date(day), "until": show_date(day), **more}
    return reverse("trade-reports", query=asked)
