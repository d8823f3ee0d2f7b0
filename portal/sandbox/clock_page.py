"""The staff's page for a sandbox's clock."""

from datetime import datetime, timedelta

from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from portal.formats.problems import Refusal
from portal.formats.values.formatting import moment
from portal.formats.values.time_zone import MOSCOW
from portal.parties.models import Person
from portal.sandbox import events, time_travel
from portal.web.access import PageRequest, staff_only
from portal.web.forms import ActionForm, DateField
from portal.workdays import clock
from portal.workdays.calendar import Calendar
from portal.workdays.models import SandboxClock

MOMENTS_SHOWN = 15


class MoveForm(ActionForm):
    """Moves the clock forward to a typed date and time."""

    day = DateField(label="Дата")
    time = forms.TimeField(
        label="Время",
        input_formats=["%H:%M", "%H.%M", "%H"],
        widget=forms.TimeInput({"class": "short", "placeholder": "ЧЧ:ММ"}, "%H:%M"),
    )

    def act(self, person: Person) -> None:
        typed = datetime.combine(self.cleaned_data["day"], self.cleaned_data["time"], MOSCOW)
        time_travel.move_forward(typed)


class JumpForm(forms.Form):
    """Reads the time that a button names, so that pressing it twice moves the clock only once."""

    to = forms.DateTimeField()


@staff_only
def clock_page(request: PageRequest) -> HttpResponse:
    if not settings.SANDBOX:
        raise Http404
    now, jump = clock.now(), JumpForm(request.POST)
    morning = clock.at(Calendar.load().shift(now.date(), 1), events.MORNING_HOUR)
    form = MoveForm(initial={"day": morning.date(), "time": morning.time()})
    if "running" in request.POST:
        time_travel.move_to(now, running=request.POST["running"] == "1")
        return redirect("sandbox-clock")
    if jump.is_valid():
        return _jump(request, jump.cleaned_data["to"])
    if request.method == "POST" and (form := MoveForm.of(request)).done_by(request.actor.person):
        return _moved(request)
    context = {
        "form": form,
        "is_running": SandboxClock.objects.get().running_since is not None,
        "moments": events.coming()[:MOMENTS_SHOWN],
        "steps": [
            ("На час вперед", now + timedelta(hours=1)),
            ("К следующему рабочему дню", morning),
        ],
    }
    return render(request, "sandbox/clock.html", context)


def _jump(request: PageRequest, target: datetime) -> HttpResponse:
    try:
        time_travel.move_forward(target)
    except Refusal as refusal:
        messages.warning(request, str(refusal))
        return redirect("sandbox-clock")
    return _moved(request)


def _moved(request: PageRequest) -> HttpResponse:
    messages.success(request, f"Часы переведены на {moment(clock.now())} и остановлены.")
    return redirect("sandbox-clock")
