"""What this app adds to the checklist for setting up an installation."""

from django.conf import settings

from portal.parties import exchange
from portal.parties.models import Mandate, Organisation, Person
from portal.web.checklist import FIRST, SetupStep


def _has_two_staff() -> bool:
    signed_in = Person.objects.filter(is_staff=True, is_active=True, last_login__isnull=False)
    return not settings.SECOND_PERSON or signed_in.count() > 1


STEPS = (
    SetupStep(
        10,
        FIRST,
        "Укажите реквизиты биржи",
        "Наименование, ИНН и КПП стоят в платежных поручениях.",
        "exchange",
        exchange.is_described,
    ),
    SetupStep(
        11,
        FIRST,
        "Пригласите второго работника",
        "Банковские реквизиты вводит один, а подтверждает другой, с ролью для выплат. "
        "Шаг выполнен, когда он войдет.",
        "colleagues",
        _has_two_staff,
    ),
    SetupStep(
        20,
        FIRST,
        "Добавьте первую организацию",
        "Участника, который будет работать в кабинете.",
        "organisation-new",
        lambda: Organisation.objects.filter(is_operator=False).exists(),
    ),
    SetupStep(
        21,
        FIRST,
        "Пригласите ее представителя",
        "На странице организации, вместе с доверенностью.",
        "organisations",
        lambda: Mandate.objects.exclude(person=None).exists(),
    ),
)
