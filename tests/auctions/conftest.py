import pytest

from portal.background.models import Job


@pytest.fixture
def account(account):
    """These tests cross weeks, and of all the daily jobs need only the one for series."""
    Job.objects.exclude(name="auctions.series").delete()
    return account
