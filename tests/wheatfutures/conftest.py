from contextlib import contextmanager

import pytest
from django.db import transaction

from tests.support.accounts import NOW
from tests.support.futures import EVE, Market, skip_to


@pytest.fixture
def market(db):
    skip_to(NOW)
    return Market()


@pytest.fixture
def ending(db):
    """On the eve of the contract's last day."""
    skip_to(EVE)
    return Market()


@pytest.fixture(scope="session")
def story(django_db_setup, django_db_blocker):
    """Plays a beginning once for a module, whose tests then each roll back to its end."""

    @contextmanager
    def shared(play):
        with django_db_blocker.unblock(), transaction.atomic():
            skip_to(EVE)
            play(Market())
            yield
            transaction.set_rollback(True)

    return shared
