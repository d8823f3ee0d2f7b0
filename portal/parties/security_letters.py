"""Warns people by mail of changes that could let someone else act in their name."""

from collections.abc import Iterable

from portal.formats.values.formatting import day
from portal.mail import outbox
from portal.parties.models import Mandate, Organisation, Person
from portal.workdays import clock

IF_UNASKED = "Если вы об этом не просили, срочно сообщите бирже."


def addresses_of(organisation: Organisation) -> set[str]:
    """Returns the addresses of all the organisation's people.

    All are warned, because whoever makes a change could also change one person's address.
    """
    held = Mandate.objects.in_force(clock.today()).filter(
        organisation=organisation, person__is_active=True
    )
    return set(held.values_list("person__email", flat=True))


def _write(addresses: Iterable[str], subject: str, text: str) -> None:
    for each in sorted(set(addresses) - {""}):
        outbox.write(each, subject, "mail/notice.txt", {"text": text})


def report_new_mandate(mandate: Mandate) -> None:
    holder = mandate.person or mandate.agent
    text = (
        f"Доверитель: {mandate.principal}. Представитель: {holder}. "
        f"Доверенность действует по {day(mandate.valid_until)}. {IF_UNASKED}"
    )
    known = addresses_of(mandate.organisation) | addresses_of(mandate.principal)
    _write(known - {getattr(holder, "email", "")}, "Записана новая доверенность", text)


def report_lifted_safeguards(organisation: Organisation, changed: Iterable[str]) -> None:
    """Warns the organisation if one of the `changed` fields has switched a safeguard off."""
    lifted = {}
    if organisation.signature_waived:
        lifted["signature_waived"] = "документы принимаются без электронной подписи"
    if not organisation.needs_approval:
        lifted["needs_approval"] = "вывод денег не требует подтверждения второго представителя"
    if phrases := [lifted[name] for name in changed if name in lifted]:
        text = f"{organisation}: теперь {', а '.join(phrases)}. {IF_UNASKED}"
        _write(addresses_of(organisation), "Изменен порядок приема документов", text)


def report_mail_protection(organisation: Organisation, reader: Person | None, by: Person) -> None:
    """Warns the organisation that its documents are now mailed in another way.

    `reader` holds the certificate that they are encrypted to, and is None if they go in clear.
    """
    way = f"зашифрованными на сертификат, которым владеет {reader}" if reader else "без шифрования"
    text = (
        f"{organisation}: документы теперь приходят по почте {way}. Изменил(а): {by}. {IF_UNASKED}"
    )
    _write(addresses_of(organisation), "Изменена защита документов в письмах", text)


def report_new_address(person: Person, earlier: str) -> None:
    text = f"Письма для пользователя {person} теперь уходят на {person.email}. {IF_UNASKED}"
    _write([earlier], "Изменен адрес электронной почты", text)


def report_second_factor_reset(person: Person, by: Person) -> None:
    text = f"Работник биржи {by} отключил вам вход по коду. {IF_UNASKED}"
    _write([person.email], "Вход по коду отключен", text)


def report_new_colleague(person: Person, by: Person) -> None:
    others = Person.objects.filter(is_staff=True, is_active=True).exclude(pk=person.pk)
    text = f"Новый работник: {person}, {person.email}. Пригласил(а): {by}."
    _write(others.values_list("email", flat=True), "Новый работник биржи", text)
