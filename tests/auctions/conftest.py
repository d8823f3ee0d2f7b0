import pytest

from portal.background.models import Job
from tests.support.auctions import worked_example


@pytest.fixture
def account(account):
    """These tests cross weeks, and of all the daily jobs need only the one for series."""
    Job.objects.exclude(name="auctions.series").delete()
    return account


@pytest.fixture
def contracts(customer, buyer, buyer2, buyer3):
    return worked_example(customer, buyer, buyer2, buyer3).close()
