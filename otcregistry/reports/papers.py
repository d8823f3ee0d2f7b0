"""Prints the powers of attorney and the consent of Appendices 03, 04, 05 and 10."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from django import forms

from portal.formats.values.spelling import show_date
from portal.formats.values.words import date_in_words
from portal.parties import exchange
from portal.parties.models import Organisation
from portal.web import printing
from portal.web.forms import DateField

_COMPANY = {
    "name": "наименование",
    "address": "место нахождения",
    "registration": "свидетельство о регистрации (дата, серия, номер)",
    "ogrn": "ОГРН",
    "inn": "ИНН/КПП",
    "head": "руководитель (должность, фамилия, имя, отчество)",
}
_LABELS = {
    "number": "Номер доверенности",
    "place": "Место выдачи",
    **{f"issuer_{key}": f"Доверитель: {label}" for key, label in _COMPANY.items()},
    "issuer_basis": "Руководитель действует на основании",
    **{f"agent_{key}": f"Организация-представитель: {label}" for key, label in _COMPANY.items()},
    "principal": "От имени какой организации действует представитель",
    "parent": "Первоначальная доверенность (при передоверии): номер и дата",
    "position": "Должность представителя",
    "person": "Фамилия, имя, отчество",
    "passport": "Паспорт: серия, номер, кем и когда выдан",
    "phone": "Телефон представителя",
}
_ISSUER = ("number", "place", *(f"issuer_{key}" for key in _COMPANY), "issuer_basis")
_TO_A_PERSON = (*_ISSUER, "principal", "parent", "position", "person", "passport", "phone")


@dataclass(frozen=True)
class Paper:
    """Describes one printable form: its appendix, its template and the fields to fill in."""

    title: str
    appendix: str
    template: str
    fields: tuple[str, ...]

    @property
    def has_term(self) -> bool:
        return "number" in self.fields


PAPERS = {
    "representative": Paper(
        "Доверенность представителю на передачу сведений", "03", "otc_attorney.typ", _TO_A_PERSON
    ),
    "consent": Paper(
        "Согласие на обработку персональных данных", "04", "otc_consent.typ", ("person", "passport")
    ),
    "agent": Paper(
        "Доверенность другой организации",
        "05",
        "otc_attorney.typ",
        (*_ISSUER, *(f"agent_{key}" for key in _COMPANY)),
    ),
    "extracts": Paper("Доверенность на получение выписок", "10", "otc_attorney.typ", _TO_A_PERSON),
}


class PaperForm(forms.Form):
    """Fills in a paper and stores nothing. An empty field prints as a line to fill in by hand."""

    def __init__(self, paper: Paper, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.paper = paper
        self.fields["issued_on"] = DateField(label="Дата", required=False)
        if paper.has_term:
            self.fields["valid_until"] = DateField(label="Действует по", required=False)
        for name in paper.fields:
            self.fields[name] = forms.CharField(label=_LABELS[name], max_length=500, required=False)

    def clean(self) -> None:
        first, last = map(self.cleaned_data.get, ("issued_on", "valid_until"))
        if first and last and last < first:
            self.add_error("valid_until", "Срок кончается раньше, чем выдана доверенность.")

    def pdf(self) -> bytes:
        values = {
            name: _date(value) if isinstance(value, date) else value or ""
            for name, value in self.cleaned_data.items()
        }
        fixed = {"appendix": self.paper.appendix, "operator_address": exchange.address()}
        return printing.to_pdf(self.paper.template, values | fixed)


def _date(day: date) -> str:
    return f"{show_date(day)} ({date_in_words(day)})"


def particulars(role: str, organisation: Organisation) -> dict[str, str]:
    """Returns what the portal knows of an organisation, as the fields of its role in a paper."""
    known = {key: getattr(organisation, key) for key in ("name", "address", "ogrn")}
    known["inn"] = "/".join(filter(None, (organisation.inn, organisation.kpp)))
    return {f"{role}_{key}": value for key, value in known.items()}
