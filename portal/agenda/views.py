"""The pages of deadlines and of reminder settings, and the calendar feed."""

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache

from portal.agenda import feed, letters
from portal.agenda.gathering import agenda_of
from portal.agenda.models import Horizon
from portal.web.access import PageRequest, signed_in


class LetterForm(forms.Form):
    """Asks how long before a deadline the morning letter should mention it."""

    horizon = forms.TypedChoiceField(
        label="Когда напоминать", choices=Horizon.choices, coerce=int, widget=forms.RadioSelect
    )


@signed_in
def deadlines(request: PageRequest) -> HttpResponse:
    return render(request, "agenda/deadlines.html", {"agenda": agenda_of(request.actor)})


@signed_in
def preferences(request: PageRequest) -> HttpResponse:
    own, address = letters.preferences_of(request.actor.person), None
    form = LetterForm(initial={"horizon": own.horizon})
    match request.POST.get("action"):
        case "new-feed":
            address = feed.new_address(own)
        case "stop-feed":
            own.feed_digest = ""
            own.save(update_fields=["feed_digest"])
            messages.success(request, "Календарь отключен: прежний адрес больше не работает.")
            return redirect("reminders")
        case "letters" if (form := LetterForm(request.POST)).is_valid():
            own.horizon = form.cleaned_data["horizon"]
            own.save(update_fields=["horizon"])
            messages.success(request, "Настройка писем сохранена.")
            return redirect("reminders")
    context = {"form": form, "preferences": own, "address": address, "hour": letters.FROM_HOUR}
    return render(request, "agenda/preferences.html", context)


@never_cache
def calendar(request: HttpRequest, secret: str) -> HttpResponse:
    if (person := feed.owner_of(secret)) is None:
        raise Http404
    return HttpResponse(feed.write(person), "text/calendar; charset=utf-8")
