import pytest

from portal.parties.models import Person
from tests.support.accounts import Account


@pytest.fixture
def second(db, settings):
    """Another member of staff, where bank details need one."""
    settings.SECOND_PERSON = True
    account = Account("staff")
    account.person = Person.objects.create(username="second", full_name="Вторая", is_staff=True)
    return account
