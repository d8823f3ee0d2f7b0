"""The staff's decisions."""

from datetime import date, datetime, timedelta
from typing import Any

from django import forms

from auctions.documents.proposals import PRICE
from auctions.models import Commodity, Inquiry, Measure, Participant, Petition, Proposal, Session
from auctions.services import (
    admission,
    aftermath,
    inquiries,
    messages,
    pricing,
    refusals,
    scheduling,
    suspension,
)
from portal.formats.declaring.types import Number
from portal.formats.problems import printable
from portal.formats.values.spelling import show_date
from portal.parties.models import Organisation, Person
from portal.web.forms import ActionForm, DateField, NumberField, limit_choices
from portal.workdays import clock


class TextField(forms.CharField):
    def __init__(self, label: str, limit: int = 900, **options: Any) -> None:
        super().__init__(
            label=label, max_length=limit, widget=forms.Textarea({"rows": 3}), **options
        )

    def clean(self, value: Any) -> str:
        return printable(super().clean(value))


def _time_field(label: str) -> forms.TimeField:
    widget = forms.TimeInput({"class": "short", "placeholder": "ЧЧ:ММ"}, "%H:%M")
    hint = "Московское время, не раньше чем через 15 минут."
    return forms.TimeField(
        label=label, help_text=hint, input_formats=["%H:%M", "%H.%M"], widget=widget
    )


def _sessions_field(label: str, **options: Any) -> forms.TypedMultipleChoiceField:
    widget = forms.CheckboxSelectMultiple
    return forms.TypedMultipleChoiceField(label=label, coerce=int, widget=widget, **options)


def _offer(field: forms.Field, sessions: list[Session]) -> None:
    assert isinstance(field, forms.ChoiceField)
    field.choices = [
        (
            each.pk,
            f"№ {each.pk}, {each.starts_at.astimezone(clock.MOSCOW):%H:%M}, {each.terms.commodity}",
        )
        for each in sessions
    ]
    field.initial = [each.pk for each in sessions]


class Approve(ActionForm):
    def __init__(self, *sent: Any, proposal: Proposal) -> None:
        super().__init__(*sent)
        self.proposal = proposal

    def act(self, person: Person) -> None:
        refusals.approve(self.proposal.pk)


class Decline(Approve):
    reason = TextField("Причина", help_text="Заказчик получит ее в подписанном уведомлении.")
    is_technical = forms.BooleanField(
        label="Провести аукцион технически невозможно",
        required=False,
        help_text="Отказать из-за нерабочего дня уже нельзя: остается только это основание.",
    )

    def __init__(self, *sent: Any, proposal: Proposal) -> None:
        super().__init__(*sent, proposal=proposal)
        if not refusals.needs_technical_ground(proposal):
            del self.fields["is_technical"]

    def act(self, person: Person) -> None:
        given = self.cleaned_data
        refusals.refuse(
            self.proposal.pk, given["reason"], is_technical=given.get("is_technical", False)
        )


class SetPrice(Approve):
    price = NumberField(PRICE, label="Стартовая цена, ₽ за тонну")

    def act(self, person: Person) -> None:
        pricing.set_price(self.proposal.pk, self.cleaned_data["price"])


class SetNextPrice(SetPrice):
    reason = TextField("Основание", help_text="Заказчик получит его в подписанном уведомлении.")

    def act(self, person: Person) -> None:
        given = self.cleaned_data
        pricing.set_next_price(self.proposal.pk, given["price"], given["reason"], person)


class Move(ActionForm):
    time = _time_field("Новое время начала")
    reason = TextField("Причина", 200, help_text="Будет опубликована с новой версией ведомости.")

    def __init__(self, *sent: Any, session: Session) -> None:
        super().__init__(*sent)
        self.session = session

    def act(self, person: Person) -> None:
        moment = datetime.combine(self.session.day, self.cleaned_data["time"], clock.MOSCOW)
        scheduling.move(self.session.pk, moment, self.cleaned_data["reason"])


class Suspend(ActionForm):
    sessions = _sessions_field("Мини-сессии")
    cause = TextField("Причина", help_text="Будет опубликована и разослана участникам.")
    for_good = forms.BooleanField(label="Прекратить: сегодня они не возобновятся", required=False)

    def __init__(self, *sent: Any, day: date) -> None:
        super().__init__(*sent)
        self.day = day
        left = Session.objects.unfinished().filter(day=day).order_by("starts_at")
        _offer(self.fields["sessions"], list(left))

    def act(self, person: Person) -> None:
        data = self.cleaned_data
        suspension.suspend(
            self.day, data["sessions"], data["cause"], person, for_good=data["for_good"]
        )


class Resume(ActionForm):
    time = _time_field("Время возобновления")
    repeated = _sessions_field("Какие аннулированные мини-сессии провести заново", required=False)

    def __init__(self, *sent: Any, day: date) -> None:
        soon = clock.now() + scheduling.WARNING + timedelta(minutes=5)
        super().__init__(*sent)
        self.initial = {"time": soon.time()} if soon.date() == day else {}
        self.day = day
        _offer(self.fields["repeated"], void := suspension.repeatable(day))
        if not void:
            del self.fields["repeated"]

    def act(self, person: Person) -> None:
        moment = datetime.combine(self.day, self.cleaned_data["time"], clock.MOSCOW)
        suspension.resume(self.day, moment, self.cleaned_data.get("repeated", ()), person)


class Announce(ActionForm):
    text = TextField("Сообщение", 4000)
    day = DateField(
        label="Торговый день",
        required=False,
        help_text="Сообщение о торговом дне видно в залах торгов и рассылается участникам.",
    )

    def act(self, person: Person) -> None:
        messages.announce(self.cleaned_data["text"], person, self.cleaned_data["day"])


class _WithNotice(ActionForm):
    since = DateField(label="С какого дня")

    def __init__(self, *sent: Any) -> None:
        super().__init__(*sent)
        first = self.fields["since"].initial = refusals.first_day_with_notice()
        self.fields[
            "since"
        ].help_text = f"Не раньше {show_date(first)}: участников извещают за три рабочих дня."


class AdmitCommodity(_WithNotice):
    name = forms.CharField(label="Наименование", max_length=200)
    description = TextField("Качественные характеристики", 4000)
    field_order = ["name", "description"]

    def act(self, person: Person) -> None:
        data = self.cleaned_data
        name = printable(" ".join(data["name"].split()))
        refusals.admit_commodity(name, data["description"], data["since"], person)


class ExcludeCommodity(_WithNotice):
    def __init__(self, *sent: Any, commodity: Commodity) -> None:
        super().__init__(*sent)
        self.commodity = commodity

    def act(self, person: Person) -> None:
        refusals.exclude_commodity(self.commodity, self.cleaned_data["since"], person)


class Admit(forms.ModelForm[Participant], ActionForm):
    class Meta:
        model = Participant
        fields = ["organisation", "is_bidder", "is_customer", "email", "identity_document"]

    def __init__(self, *sent: Any, **subject: Any) -> None:
        super().__init__(*sent, **subject)
        if self.instance.pk:
            del self.fields["organisation"]
        else:
            others = Organisation.objects.exclude(pk__in=Participant.objects.values("pk"))
            limit_choices(
                self.fields["organisation"], others.filter(is_operator=False).order_by("name")
            )

    def act(self, person: Person) -> None:
        admission.admit(self.instance)


class _AboutParticipant(ActionForm):
    def __init__(self, *sent: Any, participant: Participant) -> None:
        super().__init__(*sent)
        self.participant = participant


class TakeMeasure(_AboutParticipant):
    type = forms.ChoiceField(label="Мера", choices=Measure.Type.choices, widget=forms.RadioSelect)
    reason = TextField("Основание", help_text="Участник получит его в подписанном уведомлении.")
    facts = NumberField(
        Number(3, positive=True), label="Для штрафа: число нарушений", initial=1, required=False
    )
    until = DateField(label="Для приостановления: день возобновления допуска", required=False)

    def clean_until(self) -> date | None:
        until: date | None = self.cleaned_data["until"]
        if until and self.cleaned_data.get("type") != Measure.Type.SUSPENSION:
            raise forms.ValidationError("Срок бывает только у приостановления.", "measure.term")
        if until and until <= clock.today():
            raise forms.ValidationError("Нужна дата позже сегодняшней.", "measure.past")
        return until

    def act(self, person: Person) -> None:
        data = self.cleaned_data
        measure = Measure(
            participant=self.participant,
            type=data["type"],
            reason=data["reason"],
            taken_on=clock.today(),
            by=person,
            lifted_from=data["until"],
        )
        admission.take(measure, data["facts"] or 1)


class Restore(_AboutParticipant):
    def act(self, person: Person) -> None:
        admission.restore(self.participant)


class Inquire(_AboutParticipant):
    question = TextField("Что нужно объяснить или представить", 4000)
    due_on = DateField(label="Последний день для ответа")

    def act(self, person: Person) -> None:
        inquiries.ask(self.participant, by=person, **self.cleaned_data)


class CloseInquiry(ActionForm):
    verdict = forms.ChoiceField(
        label="Итог",
        choices=[("yes", "Замечаний нет"), ("no", "Удовлетворительных объяснений не получено")],
        widget=forms.RadioSelect,
    )
    conclusion = TextField("Заключение", 4000, help_text="Участник получит его в уведомлении.")

    def __init__(self, *sent: Any, inquiry: Inquiry) -> None:
        super().__init__(*sent)
        self.inquiry = inquiry

    def act(self, person: Person) -> None:
        data = self.cleaned_data
        inquiries.close(self.inquiry.pk, data["conclusion"], is_satisfied=data["verdict"] == "yes")


class RecordPayment(_AboutParticipant):
    amount = NumberField(
        Number(15, 2, signed=True, positive=True, money=True),
        label="Сумма, ₽",
        help_text="Ошибочную оплату отменяет та же сумма с минусом.",
    )
    memo = forms.CharField(label="Платежный документ", max_length=300)

    def act(self, person: Person) -> None:
        admission.record_payment(
            self.participant, self.cleaned_data["amount"], self.cleaned_data["memo"]
        )


class Decide(ActionForm):
    verdict = forms.ChoiceField(label="Решение", widget=forms.RadioSelect)
    answer = TextField("Результаты проверки и принятые меры", 4000)

    def __init__(self, *sent: Any, petition: Petition) -> None:
        super().__init__(*sent)
        self.petition, verdict = petition, self.fields["verdict"]
        assert isinstance(verdict, forms.ChoiceField)
        verdict.choices = [("yes", petition.verdicts[True]), ("no", petition.verdicts[False])]

    def act(self, person: Person) -> None:
        data = self.cleaned_data
        aftermath.decide(
            self.petition.pk, data["answer"], person, is_upheld=data["verdict"] == "yes"
        )
