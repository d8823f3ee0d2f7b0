"""The staff's forms, and the particulars of a printed contract."""

from typing import Any

from django import forms

from portal.banking.forms import DetailsForm
from portal.banking.models import Payment
from portal.formats.declaring.types import Number
from portal.parties.models import Organisation, Person
from portal.web.forms import ActionForm, NumberField, limit_choices
from wheatfutures.documents.fields import ROLES
from wheatfutures.models import Default, Elevator, Firm
from wheatfutures.services import accounts, defaults


class FirmForm(DetailsForm[Firm]):
    """Adds or changes a settlement firm. A second person approves its bank details."""

    class Meta:
        model = Firm
        fields = [
            "organisation",
            "email",
            "bank_account",
            "bank_name",
            "bank_city",
            "bic",
            "correspondent_account",
        ]

    def __init__(self, *sent: Any, **subject: Any) -> None:
        super().__init__(*sent, **subject)
        if self.instance.pk:
            del self.fields["organisation"]
        else:
            others = Organisation.objects.filter(is_operator=False).exclude(
                pk__in=Firm.objects.values("pk")
            )
            limit_choices(self.fields["organisation"], others.order_by("name"))

    def act(self, person: Person) -> None:
        self.propose(person, lambda: accounts.enrol(self.instance))


class ElevatorForm(forms.ModelForm[Elevator], ActionForm):
    """Adds or changes an elevator."""

    premium = NumberField(
        Number(6, 2, signed=True, money=True),
        label="Надбавка к цене, ₽ за тонну",
        help_text="Скидка — со знаком минус. Уже определенные договоры она не меняет.",
    )

    class Meta:
        model = Elevator
        fields = ["name", "region", "address", "premium", "is_accredited"]

    def act(self, person: Person) -> None:
        self.save()


class DefaultForm(ActionForm):
    """Takes the staff's decision on a position that was not paired."""

    action = forms.ChoiceField(
        label="Что сделать",
        choices=[
            ("take", "Взыскать неустойку"),
            ("pay", "Выплатить неустойку фирме"),
            ("none", "Только освободить обеспечение"),
        ],
        widget=forms.RadioSelect,
    )
    amount = NumberField(Number(20, 2, money=True), label="Неустойка, ₽")
    reason = forms.CharField(label="Основание", max_length=1000)

    def __init__(self, *sent: Any, default: Default) -> None:
        super().__init__(*sent)
        self.default, self.initial = default, {"amount": default.margin}

    def act(self, person: Person) -> None:
        data = self.cleaned_data
        penalty = data["amount"] * {"take": 1, "pay": -1, "none": 0}[data["action"]]
        defaults.decide_default(self.default.pk, penalty, data["reason"], person)


class PaymentForm(ActionForm):
    """Takes the staff's decision on an unclear payment."""

    state = forms.ChoiceField(label="Решение", widget=forms.RadioSelect)
    firm = forms.ModelChoiceField(
        Firm.objects.select_related("organisation"),
        label="Кому зачислить",
        required=False,
        empty_label="Не выбрано",
    )
    note = forms.CharField(label="Основание", max_length=250)

    def __init__(self, *sent: Any, payment: Payment) -> None:
        super().__init__(*sent)
        self.payment, state = payment, self.fields["state"]
        assert isinstance(state, forms.ChoiceField)
        choices = [
            (Payment.State.CREDITED, "Зачислить расчетной фирме"),
            (Payment.State.RETURNED, "Вернуть плательщику"),
            (Payment.State.DISMISSED, "Не относится к расчетам или учтен дважды"),
        ]
        state.choices = choices if payment.is_incoming else choices[-1:]

    def clean_firm(self) -> Firm | None:
        firm: Firm | None = self.cleaned_data["firm"]
        if (self.cleaned_data.get("state") == Payment.State.CREDITED) != bool(firm):
            raise forms.ValidationError(
                "Фирму выбирают, только чтобы зачислить ей платеж.", "futures.payment.firm"
            )
        return firm

    def act(self, person: Person) -> None:
        data = self.cleaned_data
        accounts.decide_payment(
            self.payment.pk, Payment.State(data["state"]), data["firm"], data["note"], person
        )


class PrintForm(forms.Form):
    """Asks for the particulars of a printed sale contract that only its parties know."""

    city = forms.CharField(label="Город", required=False, max_length=100)
    harvest = forms.CharField(label="Год урожая", required=False, max_length=20)
    origin = forms.CharField(label="Место происхождения товара", required=False, max_length=200)

    def __init__(self, *sent: Any) -> None:
        super().__init__(*sent)
        for side, role in ROLES.items():
            for name, label in (
                ("head", "должность и имя подписанта"),
                ("basis", "основание полномочий"),
            ):
                self.fields[f"{side}_{name}"] = forms.CharField(
                    label=f"{role}: {label}", required=False, max_length=200
                )
