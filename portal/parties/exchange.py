"""The exchange's own particulars, which staff keep on a page."""

from django.conf import settings

from portal.formats.declaring.conditions import is_inn
from portal.parties.models import Organisation
from portal.reference import cache


@cache.cached
def organisation() -> Organisation:
    return Organisation.objects.get(is_operator=True)


def name() -> str:
    """Returns the name for pages, letters and printed forms. A setting may give a shorter one."""
    is_set = settings.OPERATOR_NAME != settings.DEFAULT_OPERATOR_NAME
    return settings.OPERATOR_NAME if is_set else organisation().name


def address() -> str:
    return settings.OPERATOR_ADDRESS or organisation().address


def is_described() -> bool:
    """Checks whether the exchange has the INN and the KPP that a payment order needs."""
    own = organisation()
    return is_inn(own.inn) and bool(own.kpp)
