import pytest

from tests.support.futures import Market


@pytest.fixture
def market(db):
    return Market()
