"""Staff's forms for running a trading day: moving, suspending, resuming and announcing."""

from datetime import date, datetime, timedelta
from typing import Any

from django import forms

from auctions.forms.fields import TextField
from auctions.models import Session
from auctions.rules.sessions import START_NOTICE
from auctions.services import messages, scheduling, suspension
from portal.formats.values.time_zone import MOSCOW
from portal.parties.models import Person
from portal.web.forms import ActionForm, DateField
from portal.workdays import clock


def _time_field(label: str) -> forms.TimeField:
    widget = forms.TimeInput({"class": "short", "placeholder": "ЧЧ:ММ"}, "%H:%M")
    hint = "Московское время, не раньше чем через 15 минут."
    return forms.TimeField(
        label=label, help_text=hint, input_formats=["%H:%M", "%H.%M"], widget=widget
    )


def _sessions_field(label: str, **options: Any) -> forms.TypedMultipleChoiceField:
    widget = forms.CheckboxSelectMultiple
    return forms.TypedMultipleChoiceField(label=label, coerce=int, widget=widget, **options)


def _offer_sessions(field: forms.Field, sessions: list[Session]) -> None:
    """Makes the sessions the field's choices, and ticks them all."""
    assert isinstance(field, forms.ChoiceField)
    field.choices = [
        (
            each.pk,
            f"№ {each.pk}, {each.starts_at.astimezone(MOSCOW):%H:%M}, {each.terms.commodity}",
        )
        for each in sessions
    ]
    field.initial = [each.pk for each in sessions]


class MoveSessionForm(ActionForm):
    """Moves a mini-session to another time of its day."""

    time = _time_field("Новое время начала")
    reason = TextField("Причина", 200, help_text="Будет опубликована с новой версией ведомости.")

    def __init__(self, *sent: Any, session: Session) -> None:
        super().__init__(*sent)
        self.session = session

    def act(self, person: Person) -> None:
        moment = datetime.combine(self.session.day, self.cleaned_data["time"], MOSCOW)
        scheduling.move(self.session.pk, moment, self.cleaned_data["reason"])


class SuspendTradingForm(ActionForm):
    """Suspends the chosen mini-sessions of a day, or ends them for good (section 6)."""

    sessions = _sessions_field("Мини-сессии")
    cause = TextField("Причина", help_text="Будет опубликована и разослана участникам.")
    for_good = forms.BooleanField(label="Прекратить: сегодня они не возобновятся", required=False)

    def __init__(self, *sent: Any, day: date) -> None:
        super().__init__(*sent)
        self.day = day
        left = Session.objects.unfinished().filter(day=day).order_by("starts_at")
        _offer_sessions(self.fields["sessions"], list(left))

    def act(self, person: Person) -> None:
        data = self.cleaned_data
        suspension.suspend(
            self.day, data["sessions"], data["cause"], person, for_good=data["for_good"]
        )


class ResumeTradingForm(ActionForm):
    """Resumes a day's suspended mini-sessions, and holds the chosen void ones again (6.5)."""

    time = _time_field("Время возобновления")
    repeated = _sessions_field("Какие аннулированные мини-сессии провести заново", required=False)

    def __init__(self, *sent: Any, day: date) -> None:
        soon = clock.now() + START_NOTICE + timedelta(minutes=5)
        super().__init__(*sent)
        self.initial = {"time": soon.time()} if soon.date() == day else {}
        self.day = day
        void = suspension.repeatable(day)
        _offer_sessions(self.fields["repeated"], void)
        if not void:
            del self.fields["repeated"]

    def act(self, person: Person) -> None:
        moment = datetime.combine(self.day, self.cleaned_data["time"], MOSCOW)
        suspension.resume(self.day, moment, self.cleaned_data.get("repeated", ()), person)


class AnnouncementForm(ActionForm):
    """Publishes an announcement."""

    text = TextField("Сообщение", 4000)
    day = DateField(
        label="Торговый день",
        required=False,
        help_text="Сообщение о торговом дне видно в залах торгов и рассылается участникам.",
    )

    def act(self, person: Person) -> None:
        messages.announce(self.cleaned_data["text"], person, self.cleaned_data["day"])
