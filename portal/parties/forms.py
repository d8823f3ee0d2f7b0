"""The forms for organisations, people, mandates, tokens and consents."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q

from portal.formats.declaring.conditions import is_inn
from portal.parties import mandates, powers, security_letters
from portal.parties.models import ApiToken, Mandate, Organisation, Person
from portal.web import roles
from portal.web.forms import DateField, limit_choices
from portal.wiring.registry import registry


class OrganisationForm(forms.ModelForm[Organisation]):
    """Enrols a participant, or edits its particulars."""

    class Meta:
        model = Organisation
        fields = [
            "name",
            "is_resident",
            "inn",
            "kpp",
            "ogrn",
            "registered_on",
            "code",
            "unique_code",
            "address",
            "country",
            "signature_waived",
            "needs_approval",
        ]
        field_classes = {"registered_on": DateField}

    def clean_code(self) -> str:
        return str(self.cleaned_data["code"]).upper()

    def clean_inn(self) -> str:
        return "".join(self.cleaned_data["inn"].split())


class ExchangeForm(forms.ModelForm[Organisation]):
    """Edits the exchange's own particulars."""

    class Meta:
        model = Organisation
        fields = ["name", "inn", "kpp", "ogrn", "address"]
        help_texts = {"name": "Как в банке: оно стоит в платежных поручениях.", "inn": ""}

    def __init__(self, *sent: Any, **subject: Any) -> None:
        super().__init__(*sent, **subject)
        self.fields["kpp"].required = True
        if not is_inn(self.instance.inn):
            self.initial["inn"] = ""

    clean_inn = OrganisationForm.clean_inn


class PersonForm(forms.ModelForm[Person]):
    """Asks for the name, contacts and login of a new person."""

    full_name = forms.CharField(label="Фамилия, имя, отчество", max_length=200)
    email = forms.EmailField(label="Электронная почта", max_length=254)

    class Meta:
        model = Person
        fields = ["full_name", "email", "phone", "username"]


class PersonEditForm(PersonForm):
    """Edits a person, and can disable their account."""

    class Meta(PersonForm.Meta):
        fields = [*PersonForm.Meta.fields, "is_active"]


class MandateForm(forms.Form):
    """Asks for the terms of a mandate. Subclasses add its holder."""

    number = forms.CharField(label="Номер доверенности", max_length=50, required=False)
    valid_from = DateField(label="Действует с")
    valid_until = DateField(label="Действует по")
    powers = forms.MultipleChoiceField(
        label="Полномочия", choices=powers.choices, widget=forms.CheckboxSelectMultiple
    )
    may_delegate = forms.BooleanField(label="С правом передоверия", required=False)
    parent = forms.ModelChoiceField(
        Mandate.objects.none(),
        label="В порядке передоверия по доверенности",
        required=False,
        empty_label="Нет, от имени самой организации",
    )

    def __init__(self, organisation: Organisation, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.organisation = organisation
        held = Q(agent=organisation) | Q(organisation=organisation, agent=None)
        delegable = Mandate.objects.filter(held, may_delegate=True)
        limit_choices(
            self.fields["parent"], delegable.select_related("principal", "person", "agent")
        )

    @transaction.atomic
    def give(self, **holder: Person) -> Mandate | None:
        """Gives the mandate, or returns None and adds the reasons to the form's errors."""
        try:
            mandate = Mandate(organisation=self.organisation, **self.cleaned_data, **holder)
            security_letters.report_new_mandate(mandates.give(mandate))
        except ValidationError as error:
            self.add_error(None, error)
            return None
        return mandate


class KnownPersonMandateForm(MandateForm):
    """Gives a mandate to a person who already has an account."""

    person = forms.CharField(label="Имя для входа представителя", max_length=150)
    field_order = ["person"]

    def clean_person(self) -> Person:
        try:
            return Person.objects.get_by_natural_key(self.cleaned_data["person"])
        except Person.DoesNotExist:
            raise ValidationError("Пользователя с таким именем нет.", "unknown") from None


class AgentMandateForm(MandateForm):
    """Gives a mandate to another organisation."""

    agent = forms.ModelChoiceField(
        Organisation.objects.filter(is_operator=False).order_by("name"),
        label="Организация-представитель",
        empty_label="Не выбрано",
    )
    field_order = ["agent"]


class TokenForm(forms.Form):
    """Asks for the name, scopes and lifetime of a new API token."""

    name = forms.CharField(label="Для какой программы", max_length=100)
    scopes = forms.MultipleChoiceField(
        label="Что ей можно",
        choices=ApiToken.Scope.choices,
        initial=[ApiToken.Scope.READ, ApiToken.Scope.SEND],
        widget=forms.CheckboxSelectMultiple,
    )
    days = forms.TypedChoiceField(
        label="Срок действия",
        coerce=int,
        choices=[(30, "Месяц"), (90, "Три месяца"), (365, "Год")],
        initial=365,
    )


class StaffForm(PersonForm):
    """Invites or edits a member of staff, with their roles."""

    staff_roles = forms.MultipleChoiceField(
        label="Роли", choices=roles.choices, widget=forms.CheckboxSelectMultiple, required=False
    )

    class Meta(PersonEditForm.Meta):
        fields = [*PersonEditForm.Meta.fields, "staff_roles"]

    def __init__(self, *sent: Any, **subject: Any) -> None:
        super().__init__(*sent, **subject)
        if not self.instance.pk:
            del self.fields["is_active"]
        elif self.instance.staff_roles is None:
            self.initial["staff_roles"] = list(registry.roles)


class RevocationForm(forms.Form):
    """Asks from which day a mandate is revoked."""

    day = DateField(label="Первый день, когда доверенность уже не действует")


class ConsentForm(forms.Form):
    """Records a person's consent to the processing of personal data."""

    person = forms.ModelChoiceField(
        Person.objects.none(), label="Представитель", required=False, empty_label="Другое лицо"
    )
    full_name = forms.CharField(
        label="Фамилия, имя, отчество другого лица",
        help_text="Например, руководителя, который подписал доверенность.",
        max_length=200,
        required=False,
    )
    given_on = DateField(label="Дата согласия")

    def __init__(self, organisation: Organisation, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        people = Person.objects.filter(mandates__organisation=organisation).distinct()
        limit_choices(self.fields["person"], people)

    def clean(self) -> None:
        data = self.cleaned_data
        data["full_name"] = str(data.get("person") or data.get("full_name", ""))
        if not data["full_name"]:
            self.add_error("full_name", "Выберите представителя или укажите, чье это согласие.")


class WithdrawalForm(forms.Form):
    """Asks when a person requested the withdrawal of their consent."""

    asked_on = DateField(
        label="Когда получен запрос на отзыв",
        help_text="Согласие перестанет действовать через 30 суток.",
    )
