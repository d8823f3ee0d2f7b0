"""The forms of the staff's pages. Each is about one object, and calls one service."""

import uuid
from dataclasses import asdict
from datetime import date
from typing import Any

from django import forms
from django.db import transaction

from clearing import powers
from clearing.documents.incoming import MONEY, REGISTER
from clearing.models import Contract, Discrepancy, Guarantee, Member, Order, Register
from clearing.models.contracts import SIDES
from clearing.rules import decisions
from clearing.rules.money import NO_SUMS
from clearing.rules.registers import Role
from clearing.rules.timetable import TITLES, Hours
from clearing.services import (
    defaults,
    discrepancies,
    members,
    operational_day,
    paper_documents,
    penalties,
    rulings,
    staff,
)
from clearing.services.contract_state import ContractState
from clearing.services.unit_of_work import ClearingUnitOfWork
from portal.banking.forms import DetailsForm
from portal.banking.models import Payment
from portal.documents.intake.items import File
from portal.formats.problems import Refusal
from portal.formats.values.formatting import money
from portal.parties.models import Mandate, Organisation, Person
from portal.web.forms import ActionForm, DateField, NumberField, UploadField, limit_choices
from portal.workdays import clock

_POWERS = [powers.OPERATE.code, powers.CONTROL.code]


def _ground(label: str = "Основание", hint: str = "") -> forms.CharField:
    return forms.CharField(label=label, help_text=hint, max_length=400)


def _money_registers(organisation_id: int) -> list[Register]:
    own = Register.objects.filter(organisation=organisation_id, closed_on=None).order_by("number")
    return [each for each in own if each.type.role is Role.MONEY]


class MemberForm(DetailsForm[Member]):
    """Enrols a participant or a controller, or changes its details."""

    agreement_date = DateField(label="Дата договора")

    class Meta:
        model = Member
        fields = [
            "organisation",
            "is_participant",
            "is_controller",
            "pays_penalty_as_controller",
            "agreement_number",
            "agreement_date",
            "email",
            "bank_account",
            "bank_name",
            "bank_city",
            "bic",
            "correspondent_account",
        ]
        labels = {"organisation": "Организация"}
        help_texts = {"bank_account": "На этот счет уходят списанные с регистров деньги и выручка."}

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        if self.instance.pk:
            del self.fields["organisation"]
            # Its registers and contracts stay, and so must its reports.
            self.fields["is_participant"].disabled = self.instance.is_participant
        else:
            limit_choices(
                self.fields["organisation"],
                Organisation.objects.filter(is_operator=False, clearing_member=None).order_by(
                    "name"
                ),
            )

    def act(self, person: Person) -> None:
        with transaction.atomic():
            # The book's lock comes before the member's row, as in all clearing work.
            operational_day.catch_up()
            self.propose(person, self.enrol)

    def enrol(self) -> Member:
        with operational_day.unit_of_work() as work:
            self.instance.gas_admitted_on = (
                work.member(self.instance.pk) or self.instance
            ).gas_admitted_on
            members.enrol(work, self.instance)
            work.member.cache_clear()
        return self.instance


class OperatorForm(ActionForm):
    """Registers a participant's operator."""

    person = forms.ModelChoiceField(
        Person.objects.none(),
        label="Представитель",
        help_text="Только те, у кого есть доверенность на поручения.",
    )
    valid_until = DateField(label="Дата окончания полномочий")

    def __init__(self, *args: Any, member: Member) -> None:
        super().__init__(*args)
        self.member = member
        mandates = Mandate.objects.in_force(clock.today()).filter(
            principal=member.pk, powers__contains=[powers.OPERATE.code]
        )
        limit_choices(
            self.fields["person"], Person.objects.filter(mandates__in=mandates).distinct()
        )

    def act(self, person: Person) -> None:
        with operational_day.unit_of_work() as work:
            members.register_operator(work, self.member, **self.cleaned_data)


class DemandForm(ActionForm):
    """Issues a demand: О-17 if it is about a guarantee, and О-11 otherwise."""

    agreement = _ground("Дополнительное соглашение", "Его номер и дата.")

    def __init__(self, *args: Any, member: Member, guarantee: Guarantee | None = None) -> None:
        super().__init__(*args)
        self.guarantee, self.registers = guarantee, _money_registers(member.pk)
        if guarantee:
            del self.fields["agreement"]
        for each in self.registers:
            self.fields[each.number] = NumberField(
                MONEY, label=f"Сумма на регистр {each}, ₽", required=False
            )

    def act(self, person: Person) -> None:
        data = self.cleaned_data
        if not (sums := {each: data[each.number] for each in self.registers if data[each.number]}):
            raise Refusal(NO_SUMS())
        staff.demand_payment(sums, agreement=data.get("agreement", ""), guarantee=self.guarantee)


class WriteOffForm(ActionForm):
    """Writes a guarantee off."""

    register = forms.ModelChoiceField(Register.objects.none(), label="С какого регистра списать")

    def __init__(self, *args: Any, guarantee: Guarantee) -> None:
        super().__init__(*args)
        self.initial = {"register": guarantee.register_id}
        self.guarantee = guarantee
        own = [each.pk for each in _money_registers(guarantee.organisation_id)]
        limit_choices(self.fields["register"], Register.objects.filter(pk__in=own))

    def act(self, person: Person) -> None:
        staff.write_off(self.guarantee.pk, self.cleaned_data["register"])


class HoursForm(ActionForm):
    """Changes the hours of one day."""

    reason = forms.CharField(
        label="Решение генерального директора", help_text="Его номер и дата.", max_length=200
    )

    def __init__(self, *args: Any, when: date, hours: Hours) -> None:
        super().__init__(*args)
        self.initial = asdict(hours)
        self.when = when
        for name, title in TITLES.items():
            self.fields[name] = forms.TimeField(
                label=title,
                widget=forms.TimeInput({"class": "short"}, "%H:%M"),
                input_formats=["%H:%M", "%H.%M"],
            )

    def act(self, person: Person) -> None:
        data = self.cleaned_data
        staff.change_hours(
            self.when, Hours(**{name: data[name] for name in TITLES}), data["reason"]
        )


class OrderForm(ActionForm):
    """Confirms or refuses an order that waits for staff."""

    decision = forms.ChoiceField(
        label="Решение",
        widget=forms.RadioSelect,
        choices=[("confirm", "Подтвердить"), ("refuse", "Отказать")],
    )
    reason = forms.CharField(
        label="Причина отказа", help_text="Ее увидит отправитель.", max_length=400, required=False
    )

    def __init__(self, *args: Any, order: Order) -> None:
        super().__init__(*args)
        self.order = order

    def clean_reason(self) -> str:
        if self.cleaned_data.get("decision") == "refuse" and not self.cleaned_data["reason"]:
            raise forms.ValidationError("Укажите причину отказа.", "required")
        return str(self.cleaned_data["reason"])

    def act(self, person: Person) -> None:
        if self.cleaned_data["decision"] == "confirm":
            staff.confirm(self.order.pk, person)
        else:
            staff.refuse(self.order.pk, self.cleaned_data["reason"])


class PaymentForm(ActionForm):
    """Credits, returns or dismisses a payment that could not be credited by its purpose."""

    outcome = forms.ChoiceField(
        label="Решение",
        widget=forms.RadioSelect,
        choices=[
            (Payment.State.CREDITED, "Зачислить на регистр по письму участника"),
            (Payment.State.RETURNED, "Вернуть плательщику"),
            (Payment.State.DISMISSED, "Не относится к клирингу или учтен дважды"),
        ],
    )
    register = forms.CharField(
        label="Регистр зачисления", required=False, widget=forms.TextInput({"class": "medium"})
    )
    ground = _ground(hint="Для зачисления — номер и дата письма участника (п. 2.3).")

    def __init__(self, *args: Any, payment: Payment) -> None:
        super().__init__(*args)
        self.payment = payment
        if not payment.is_incoming:
            del self.fields["outcome"], self.fields["register"]
            self.fields["ground"].help_text = "Например, комиссия банка."

    def act(self, person: Person) -> None:
        data = self.cleaned_data
        outcome = data.get("outcome", Payment.State.DISMISSED)
        register = (
            REGISTER.parse(REGISTER.tidy(data["register"]))
            if outcome == Payment.State.CREDITED
            else ""
        )
        staff.settle_payment(self.payment.pk, outcome, register, data["ground"], person)


class InsolvencyForm(ActionForm):
    """Finds a side of a contract insolvent."""

    order_number = forms.CharField(
        label="Номер распоряжения генерального директора",
        max_length=50,
        widget=forms.TextInput({"class": "short"}),
    )
    order_date = DateField(label="Дата распоряжения")
    reason = forms.CharField(label="Причина", max_length=2000)
    with_penalty = forms.BooleanField(label="Взыскать неустойку, если она положена", required=False)

    def __init__(self, *args: Any, contract: Contract) -> None:
        state, self.contract = ContractState(ClearingUnitOfWork(dry=True), contract), contract
        sides = [each.side for each in defaults.faults(state)]
        known = {
            "order_date": clock.today(),
            "reason": contract.blame or contract.status_text,
            "with_penalty": True,
        }
        super().__init__(*args)
        self.initial = known | ({"side": sides[0]} if len(sides) == 1 else {})
        choices = [
            (side, f"{title}: неустойка {money(penalties.penalty(state, side))} ₽")
            for side, title in SIDES
            if side in sides
        ]
        self.fields["side"] = forms.ChoiceField(
            label="Кто несостоятелен",
            widget=forms.RadioSelect,
            choices=choices,
            error_messages={"invalid_choice": decisions.NOT_IN_DEFAULT().message},
        )
        self.order_fields(["side"])

    def act(self, person: Person) -> None:
        defaults.find_insolvent(self.contract.trn, **self.cleaned_data, by=person)


class RulingForm(ActionForm):
    """Takes one of the rulings about a contract."""

    ground = _ground(hint="Его увидят обе стороны.")

    def __init__(self, *args: Any, contract: Contract, name: str) -> None:
        super().__init__(*args)
        self.contract, self.name = contract, name

    def act(self, person: Person) -> None:
        rulings.apply(self.contract.trn, self.name, self.cleaned_data["ground"])


class DiscrepancyForm(ActionForm):
    """Resolves a difference between clearing and a loaded trading day."""

    follow = forms.TypedChoiceField(
        label="Решение",
        widget=forms.RadioSelect,
        coerce=int,
        choices=[
            (1, "Привести клиринг в соответствие с загруженным днем"),
            (0, "Оставить как есть"),
        ],
    )
    ground = _ground()

    def __init__(self, *args: Any, discrepancy: Discrepancy) -> None:
        super().__init__(*args)
        self.discrepancy = discrepancy

    def act(self, person: Person) -> None:
        data = self.cleaned_data
        discrepancies.resolve(
            self.discrepancy.pk, follow=bool(data["follow"]), ground=data["ground"], by=person
        )


class PaperForm(ActionForm):
    """Takes the scan of a paper document."""

    key = forms.UUIDField(widget=forms.HiddenInput, initial=uuid.uuid4)
    bearer = forms.ModelChoiceField(Mandate.objects.none(), label="Кто подписал документ")
    scan = UploadField(label="Скан документа")

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        held = (
            Mandate.objects.in_force(clock.today())
            .filter(powers__overlap=_POWERS)
            .exclude(person=None)
        )
        limit_choices(
            self.fields["bearer"],
            held.select_related("person", "principal").order_by("principal__name"),
        )

    def act(self, person: Person) -> None:
        data = self.cleaned_data
        self.submission = paper_documents.take_paper(
            File(data["scan"].name, data["scan"].read()), data["bearer"], person, str(data["key"])
        )
