"""Staff's forms about one participant: its admission, measures, inquiries and payments."""

from datetime import date
from typing import Any

from django import forms

from auctions.forms.fields import TextField
from auctions.models import Inquiry, Measure, Participant
from auctions.services import admission, inquiries
from portal.formats.declaring.types import Number
from portal.parties.models import Organisation, Person
from portal.web.forms import ActionForm, DateField, NumberField, limit_choices
from portal.workdays import clock


class AdmissionForm(forms.ModelForm[Participant], ActionForm):
    """Admits an organisation to auctions, or changes its admission."""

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


class _ParticipantForm(ActionForm):
    """The base of the forms that act on a given participant."""

    def __init__(self, *sent: Any, participant: Participant) -> None:
        super().__init__(*sent)
        self.participant = participant


class MeasureForm(_ParticipantForm):
    """Takes a measure against a participant (2.16, 2.17)."""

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
        admission.take_measure(measure, data["facts"] or 1)


class RestoreAdmissionForm(_ParticipantForm):
    """Lifts a suspension or a termination of a participant's admission."""

    def act(self, person: Person) -> None:
        admission.restore(self.participant)


class InquiryForm(_ParticipantForm):
    """Demands explanations from a participant (7.3)."""

    question = TextField("Что нужно объяснить или представить", 4000)
    due_on = DateField(label="Последний день для ответа")

    def act(self, person: Person) -> None:
        inquiries.ask(self.participant, by=person, **self.cleaned_data)


class CloseInquiryForm(ActionForm):
    """Closes an inquiry with staff's conclusion (7.4)."""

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


class PaymentForm(_ParticipantForm):
    """Records a participant's payment of fees and fines."""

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
