from email import message_from_bytes, policy

import pytest

from clearing import audit
from clearing.models import Member
from portal.mail.models import Letter


@pytest.fixture
def house(house):
    """Writing each day's letters takes longer than the day itself, so no member has an address."""
    Member.objects.update(email="")
    return house


@pytest.fixture
def audited(house):
    yield
    assert list(audit.contracts()) == []


@pytest.fixture
def mailbox(house, monkeypatch):
    """Gives a member an address, and returns the letters to it, which stay unsent."""
    monkeypatch.setattr("portal.mail.outbox._waiting", Letter.objects.none)

    def of(role):
        address = f"{role}@clearing.example"
        Member.objects.filter(pk=house.account(role).organisation.pk).update(email=address)
        return lambda: [
            message_from_bytes(bytes(each.message), policy=policy.default)
            for each in Letter.objects.filter(recipient=address).order_by("id")
        ]

    return of
