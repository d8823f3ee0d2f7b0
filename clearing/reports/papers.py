"""Prints the acceptance act and the two powers of attorney of Appendix 1."""

from dataclasses import dataclass
from typing import Any

from django import forms

from clearing.documents.incoming import QUANTITY
from clearing.models import Contract, Register
from clearing.rules import figures, registers
from portal.formats.values.formatting import day, money, number
from portal.formats.values.words import date_in_words, quantity_in_words, roubles_in_words
from portal.parties.models import Organisation
from portal.web import printing
from portal.web.forms import DateField, NumberField


def _text(label: str) -> forms.CharField:
    return forms.CharField(label=label, required=False, max_length=500)


class PaperForm(forms.Form):
    """Asks for what a printed paper needs. Nothing is kept, and an empty field prints blank."""

    number = _text("Номер")
    issued_on = DateField(label="Дата")

    def particulars(self) -> dict[str, Any]:
        data = self.cleaned_data
        return {
            **data,
            "issued_on": day(data["issued_on"]),
            "issued_in_words": date_in_words(data["issued_on"]),
        }


class ActForm(PaperForm):
    """Fills in the act by which the buyer accepts the goods."""

    seller_head = _text("Продавец в лице")
    seller_basis = _text("Он действует на основании")
    buyer_head = _text("Покупатель в лице")
    buyer_basis = _text("Он действует на основании")
    quantity = NumberField(QUANTITY, label="Переданное количество")
    passes_title = forms.BooleanField(
        label="Право собственности переходит в день подписания акта", required=False
    )

    def pdf(self, contract: Contract) -> bytes:
        quantity = self.cleaned_data["quantity"]
        value = figures.value_of(contract.price, quantity)
        data = {
            "contract": str(contract),
            "seller": contract.seller.name,
            "buyer": contract.buyer.name,
            "goods": f"{contract.goods_name}, код {contract.goods}",
            "quantity": (
                f"{number(quantity)} ({quantity_in_words(quantity)}), "
                f"единица — {contract.unit.lower()}"
            ),
            "value": f"{money(value)} ₽ ({roubles_in_words(value)})",
            "vat": f"{money(figures.vat_in(value, contract.vat_rate))} ₽",
        }
        return printing.to_pdf("clearing_act.typ", self.particulars() | data)


class AttorneyForm(PaperForm):
    """Fills in what both powers of attorney have in common."""

    place = _text("Место выдачи")
    head = _text("Доверитель в лице")
    basis = _text("Он действует на основании")
    term = _text("Срок действия, прописью")

    def pdf(self, issuer: Organisation) -> bytes:
        own = Register.objects.filter(organisation=issuer, closed_on=None).order_by("number")
        data = {
            "issuer": issuer.name,
            "inn": issuer.inn,
            "ogrn": issuer.ogrn,
            "registers": [
                (each.type.title, each.number)
                for each in own
                if each.type.role in registers.POSITION
            ],
        }
        return printing.to_pdf("clearing_attorney.typ", self.particulars() | data)


class RepresentativeForm(AttorneyForm):
    """Fills in the power of attorney for a participant's representative."""

    person = _text("Фамилия, имя, отчество представителя")
    passport = _text("Паспорт: серия, номер, кем и когда выдан")


class TraderForm(AttorneyForm):
    """Fills in the power of attorney that lets a trader use a participant's registers."""

    trader = _text("Участник торгов, полное наименование")
    client_code = _text("Код клиента участника торгов")


@dataclass(frozen=True)
class Attorney:
    """One of the powers of attorney that can be printed."""

    title: str
    form: type[AttorneyForm]


ATTORNEYS = {
    "representative": Attorney("Доверенность представителю участника клиринга", RepresentativeForm),
    "trader": Attorney("Доверенность участнику торгов на использование регистров", TraderForm),
}
