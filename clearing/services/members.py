"""Enrols participants, opens their registers and registers their operators."""

import hashlib
import secrets
from datetime import date

from django.conf import settings
from django.urls import reverse

from clearing.documents import notices
from clearing.models import Member, Operator, Register
from clearing.rules import registers
from clearing.rules.registers import NO_CODES_LEFT
from clearing.services.notices import notify
from clearing.services.unit_of_work import ClearingUnitOfWork
from portal.formats.problems import Refusal
from portal.parties.models import Organisation, Person

FIRST_REGISTERS = "AT"


def open_register(organisation: Organisation, letter: str, day: date) -> list[Register]:
    """Opens a register with its clearing register, if it has one. No number is ever used again."""
    taken = Register.objects.filter(organisation=organisation, number__startswith=letter).count()
    return Register.objects.bulk_create(
        Register(
            organisation=organisation,
            number=registers.number_of(each, taken + 1, organisation.code),
            opened_on=day,
        )
        for each in letter + registers.TYPES[letter].clearing
    )


def open_first_registers(member: Member, day: date) -> bool:
    """Opens a new participant's first registers, and says whether it did."""
    is_new = member.is_participant and not Register.objects.filter(organisation=member.pk).exists()
    for letter in FIRST_REGISTERS if is_new else "":
        open_register(member.organisation, letter, day)
    return is_new


def enrol(work: ClearingUnitOfWork, member: Member) -> None:
    member.save()
    if open_first_registers(member, work.day):
        work.reregistered.add(member.pk)


def new_operator(organisation: Organisation, person: Person, valid_until: date) -> Operator:
    taken = Operator.objects.filter(code__startswith=f"U{organisation.code[:8]}").values_list(
        "code", flat=True
    )
    code = registers.operator_code(organisation.code, set(taken))
    if code is None:
        raise Refusal(NO_CODES_LEFT())
    return Operator(organisation=organisation, person=person, code=code, valid_until=valid_until)


def digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


def register_operator(
    work: ClearingUnitOfWork, member: Member, person: Person, valid_until: date
) -> Operator:
    """Registers an operator and issues О-01. A known one keeps the code, and activates it anew."""
    known = Operator.objects.filter(organisation=member.pk, person=person).first()
    operator = known or new_operator(member.organisation, person, valid_until)
    token = secrets.token_urlsafe(24)
    operator.valid_until, operator.activation_digest = valid_until, digest(token)
    operator.save()
    link = settings.PUBLIC_URL + reverse("clearing-activate", args=[token])
    values = {
        "name": str(person),
        "code": operator.code,
        "valid_until": valid_until,
        "activation": link,
    }
    notify(work, member.pk, notices.OPERATORS, {"operator": values})
    return operator
