"""Defines the forms of the registry's staff."""

import uuid
from datetime import datetime, timedelta
from typing import Any

from django import forms

from otcregistry import powers
from otcregistry.documents.codes import PRODUCT_TYPES
from otcregistry.models import Disclosure, InformationRequest
from otcregistry.rules.service_hours import Window
from otcregistry.services import disclosure, maintenance_windows, reception
from portal.documents.intake.items import File
from portal.documents.models import Submission
from portal.formats.values.time_zone import MOSCOW
from portal.parties.models import Mandate, Organisation, Person
from portal.web.forms import ActionForm, DateField, UploadField, limit_choices
from portal.workdays import clock
from portal.workdays.calendar import Calendar

Requester = InformationRequest.Requester


class BearerField(forms.ModelChoiceField[Mandate]):
    """Chooses the mandate of the representative who brought a file."""

    def label_from_instance(self, mandate: Mandate) -> str:
        return f"{mandate.principal} — {mandate.person} (доверенность № {mandate.number or 'б/н'})"


class MediaForm(ActionForm):
    """Takes a file that a representative brought on media (3.7.4)."""

    key = forms.UUIDField(widget=forms.HiddenInput, initial=uuid.uuid4)
    bearer = BearerField(Mandate.objects.none(), label="Представитель, передавший носитель")
    file = UploadField(label="Файл с носителя")
    signature = UploadField(label="Открепленная подпись", required=False)
    papers = forms.BooleanField(
        label="Приняты заверенная бумажная копия и документы о полномочиях заверившего ее лица"
    )

    submission: Submission

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        current = Mandate.objects.in_force(clock.today()).filter(
            person__is_active=True, powers__contains=[powers.REPORT.code]
        )
        limit_choices(
            self.fields["bearer"],
            current.select_related("principal", "person").order_by("principal__name"),
        )

    def act(self, person: Person) -> None:
        data = self.cleaned_data
        file = File(
            data["file"].name,
            data["file"].read(),
            data["signature"].read() if data["signature"] else b"",
        )
        self.submission = reception.take_media(file, data["bearer"], person, data["key"])


class MaintenanceForm(ActionForm):
    """Announces a window of maintenance (3.8, 3.9)."""

    day = DateField(label="День начала")
    time = forms.TimeField(
        label="Время начала, московское",
        widget=forms.TimeInput({"class": "short", "placeholder": "ЧЧ:ММ"}),
    )
    minutes = forms.IntegerField(
        label="Длительность, минут",
        min_value=1,
        max_value=10_000,
        widget=forms.TextInput({"class": "short"}),
    )

    def act(self, person: Person) -> None:
        start = datetime.combine(self.cleaned_data["day"], self.cleaned_data["time"], MOSCOW)
        maintenance_windows.announce(
            Window(start, start + timedelta(minutes=self.cleaned_data["minutes"]))
        )


class RequestForm(ActionForm):
    """Registers a request for information that came on paper (6.4, 6.5)."""

    requester = forms.ChoiceField(
        label="От кого запрос", choices=Requester.choices, widget=forms.RadioSelect
    )
    name = forms.CharField(
        label="Наименование государственного органа", max_length=500, required=False
    )
    number = forms.CharField(label="Исходящий номер запроса", max_length=100)
    signed_by = forms.CharField(label="Кем подписан: должность, фамилия и инициалы", max_length=300)
    purpose = forms.CharField(
        label="Цель и основание",
        max_length=500,
        required=False,
        help_text="Обязательны для всех, кроме органа, который регулирует отрасль.",
    )
    received_on = DateField(label="Получен", initial=clock.today)
    due_on = DateField(
        label="Срок, установленный законом",
        required=False,
        help_text="Без него срок считается по правилам реестра.",
    )
    contractor = forms.ModelChoiceField(
        Organisation.objects.filter(is_operator=False).order_by("name"),
        label="Чьи договоры",
        required=False,
        empty_label="Всех лиц",
    )
    product_type = forms.TypedChoiceField(
        label="Тип товара",
        choices=[("", "Любой"), *PRODUCT_TYPES.labels.items()],
        coerce=int,
        empty_value=None,
        required=False,
    )
    since = DateField(label="Договоры, заключенные с", required=False)
    until = DateField(label="Договоры, заключенные по", required=False)

    def clean(self) -> None:
        data, errors = self.cleaned_data, {}
        if data.get("requester") == Requester.CONTRACTOR:
            data["name"] = str(data.get("contractor"))
            if not data.get("contractor"):
                errors["contractor"] = "Организация получает выписку только о своих договорах."
            if data.get("due_on"):
                errors["due_on"] = "Иной срок бывает только у запроса государственного органа."
        elif not data.get("name"):
            errors["name"] = "Укажите, какой орган направил запрос."
        if data.get("requester") != Requester.REGULATOR and not data.get("purpose"):
            errors["purpose"] = "В этом запросе должны быть указаны цель и основание."
        for early, late in (("received_on", "due_on"), ("since", "until")):
            if data.get(early) and data.get(late) and data[early] > data[late]:
                errors[late] = f"Эта дата раньше, чем в поле «{self.fields[early].label}»."
        if (data.get("received_on") or clock.today()) > clock.today():
            errors["received_on"] = "Этот день еще не наступил."
        if errors:
            raise forms.ValidationError(errors)

    def act(self, person: Person) -> None:
        disclosure.register_request(InformationRequest(**self.cleaned_data), Calendar.load())


class HandoverForm(ActionForm):
    """Records that an extract was handed to a representative on media (6.4)."""

    mandate = forms.ModelChoiceField(Mandate.objects.none(), label="По какой доверенности получена")

    def __init__(self, *sent: Any, issued: Disclosure) -> None:
        super().__init__(*sent)
        self.issued = issued
        limit_choices(self.fields["mandate"], disclosure.mandates_to_collect(issued.request))

    def act(self, person: Person) -> None:
        disclosure.hand_over(self.issued, self.cleaned_data["mandate"], person)
