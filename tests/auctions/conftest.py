import pytest

from portal.workdays.models import Job


@pytest.fixture
def account(account):
    """These tests cross weeks, and would spend their time in the other regulations' daily jobs."""
    Job.objects.exclude(name__startswith="auctions.").delete()
    return account
