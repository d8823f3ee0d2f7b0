"""Form rendering, and fields that understand what people type."""

from datetime import date
from typing import TYPE_CHECKING, Any, Self

from django import forms
from django.contrib import messages
from django.core.files.uploadedfile import UploadedFile
from django.db.models import QuerySet
from django.forms.renderers import TemplatesSetting
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from portal.formats import limits
from portal.formats.declaring import types
from portal.formats.problems import Refusal
from portal.formats.values import spelling
from portal.web.access import PageRequest

if TYPE_CHECKING:
    from portal.parties.models import Person


class BoundField(forms.BoundField):
    """Renders a field without `maxlength`."""

    def build_widget_attrs(
        self, attrs: dict[str, Any], widget: forms.Widget | None = None
    ) -> dict[str, Any]:
        attrs = super().build_widget_attrs(attrs, widget)
        # A browser would cut pasted text short without a word; the server explains instead.
        self.field.widget.attrs.pop("maxlength", None)
        return attrs


class Renderer(TemplatesSetting):
    """Renders forms and fields with the portal's own templates."""

    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"
    bound_field_class = BoundField


class ActionForm(forms.Form):
    """A form that does something, and shows the rule that refuses it as its own error."""

    @classmethod
    def of(cls, request: HttpRequest, **subject: Any) -> Self:
        """Returns the form, bound to the request's data if that is a POST."""
        sent = (request.POST, request.FILES) if request.method == "POST" else ()
        return cls(*sent, **subject)

    def act(self, person: "Person") -> None:
        """Does what the valid form asks for, and may raise `Refusal`."""
        raise NotImplementedError

    def notice(self, done: str) -> str:
        """Returns the message to show after acting. `done` is the usual message."""
        return done

    def done_by(self, person: "Person") -> bool:
        """Acts if the form is valid, and returns whether that succeeded."""
        if self.is_valid():
            try:
                self.act(person)
            except Refusal as refusal:
                self.add_error(None, forms.ValidationError(str(refusal), refusal.problem.code))
        return self.is_valid()


def decide(
    request: PageRequest,
    form: ActionForm,
    done: str,
    back: str,
    template: str = "form_page.html",
    **context: Any,
) -> HttpResponse:
    """Serves a page with one form.

    If the form acts, it shows the message `done` and redirects to `back`. Otherwise it renders the
    form with its errors.
    """
    if form.done_by(request.actor.person):
        messages.success(request, form.notice(done))
        return redirect(back)
    return render(request, template, {"form": form, **context})


class DateField(forms.DateField):
    """A date between 1991 and 2100, in any of the ways that people type one."""

    widget = forms.DateInput({"placeholder": "ДД.ММ.ГГГГ", "class": "short"}, "%d.%m.%Y")

    def to_python(self, value: Any) -> date | None:
        if not isinstance(value, str) or not value.strip():
            return super().to_python(value or None)
        try:
            day = types.Date().parse(spelling.tidy_date(value.strip()))
        except Refusal as refusal:
            raise forms.ValidationError(refusal.problem.message, refusal.problem.code) from None
        if day and not 1991 <= day.year <= 2100:
            raise forms.ValidationError("Нужна дата между 1991 и 2100 годами.", "date.range")
        return day


class UploadField(forms.FileField):
    """One uploaded file, within the limit on size."""

    def validate(self, value: "UploadedFile[bytes] | None") -> None:
        super().validate(value)
        if value and (value.size or 0) > limits.UPLOAD_BYTES:
            raise forms.ValidationError(limits.UPLOAD_TOO_LARGE, "file.too_large")


class _ManyFiles(forms.FileInput):
    """A file input that lets a person choose several files."""

    allow_multiple_selected = True


class UploadsField(UploadField):
    """Any number of uploaded files, each within the limit on size."""

    widget = _ManyFiles

    def clean(self, data: Any, initial: Any = None) -> Any:
        clean = super().clean
        return [clean(each, initial) for each in data or ()]


class NumberField(forms.CharField):
    """A number as people type it, read by one of the formats' types."""

    widget = forms.TextInput({"class": "short", "inputmode": "decimal"})

    def __init__(self, type: types.Number, **options: Any) -> None:
        super().__init__(**options)
        self._type = type

    def clean(self, value: Any) -> Any:
        if not (text := super().clean(value)):
            return None
        try:
            return self._type.parse(self._type.tidy(text))
        except Refusal as refusal:
            raise forms.ValidationError(refusal.problem.message, refusal.problem.code) from None


def limit_choices(field: forms.Field, choices: QuerySet[Any]) -> None:
    """Sets the rows that a `ModelChoiceField` offers."""
    assert isinstance(field, forms.ModelChoiceField)
    field.queryset = choices
    if field.required:
        field.empty_label = "Не выбрано"
