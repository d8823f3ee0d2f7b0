"""The public pages: the schedules, the specification of commodities and the announcements."""

from datetime import date

from django.db.models import Max
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from auctions.models import Announcement, Commodity, Schedule
from auctions.reports import schedule
from portal.formats.writing import office
from portal.web.downloads import download
from portal.web.paging import page_of
from portal.workdays import clock


def index(request: HttpRequest) -> HttpResponse:
    today = clock.today()
    days = Schedule.objects.values("day").annotate(version=Max("version"), at=Max("published_at"))
    context = {
        "coming": days.filter(day__gte=today).order_by("day"),
        "page": page_of(request, Announcement.objects.all()),
        "past": days.filter(day__lt=today).order_by("-day"),
        "commodities": Commodity.objects.order_by("name", "id"),
        "today": today,
    }
    return render(request, "auctions/public.html", context)


def day_schedule(request: HttpRequest, day: date, version: int | None = None) -> HttpResponse:
    versions = list(Schedule.objects.filter(day=day).order_by("version").defer("rows"))
    shown = next((each for each in reversed(versions) if version in (None, each.version)), None)
    if shown is None:
        raise Http404
    context = {
        "schedule": shown,
        "versions": versions,
        "is_current": shown is versions[-1],
        "table": {
            "title": "Сводная ведомость аукционов",
            "header": list(schedule.COLUMNS),
            "rows": [map(office.shown, schedule.cells(row)) for row in shown.rows],
        },
        "announcements": Announcement.objects.filter(day=day).order_by("-id"),
    }
    return render(request, "auctions/schedule.html", context)


def schedule_file(request: HttpRequest, day: date, version: int) -> HttpResponse:
    found = get_object_or_404(Schedule, day=day, version=version)
    name = f"Сводная ведомость {day}, версия {version}.xlsx"
    return download(name, office.as_xlsx(schedule.paper(found)))
