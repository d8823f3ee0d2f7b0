"""What the exchange publishes: contracts, elevators and special decisions."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from portal.web.paging import PAGE_SIZE
from portal.workdays import clock
from wheatfutures.models import Contract, Decision, DeliveryCalendar, Elevator, HoursChange
from wheatfutures.rules import timetable
from wheatfutures.services import decisions


def contracts(request: HttpRequest) -> HttpResponse:
    calendar, listed = DeliveryCalendar.load(), Contract.objects.all()
    unpaired = [
        (each, each.timetable(calendar)) for each in listed.exclude(state=Contract.State.PAIRED)
    ]
    latest = Decision.objects.select_related("contract").order_by("-id")[:10]
    context = {
        "going": sorted(unpaired, key=lambda each: (each[1].last_day, each[0].code)),
        "ended": listed.filter(state=Contract.State.PAIRED).order_by("-fixed_last_day")[:PAGE_SIZE],
        "elevators": Elevator.objects.order_by("region", "name"),
        "decisions": [(each, decisions.summary(each)) for each in latest],
        "hours": HoursChange.objects.exclude(until__lt=clock.today()).order_by("-id")[:10],
    }
    return render(request, "futures/contracts.html", context)


def contract(request: HttpRequest, code: str) -> HttpResponse:
    contract = get_object_or_404(Contract, code=code.replace("\0", ""))
    times = contract.timetable(DeliveryCalendar.load())
    context = {
        "contract": contract,
        "times": times,
        "deadlines": [
            ("Уведомления о подписании", times.deadline(timetable.SIGN)),
            ("Оплата", times.deadline(timetable.PAY)),
            ("Уведомления о результатах или урегулировании", times.deadline(timetable.REPORT)),
        ],
        "deliver_by": times.day(timetable.DELIVER),
        "decisions": [
            (each, decisions.summary(each)) for each in contract.decisions.order_by("-id")
        ],
    }
    return render(request, "futures/contract.html", context)
