"""An order that needed a second person says who approved or withdrew it."""

import pytest

from portal.banking.models import Payout
from portal.parties.models import Mandate
from tests.support import futures
from tests.support.accounts import codes

WITHDRAWAL = futures.document("withdrawal", number="В-1", amount=700)


@pytest.fixture
def waiting(buyer, viewer):
    """The buyer's order, which the viewer may approve."""
    buyer.organisation.needs_approval = True
    buyer.organisation.save()
    Mandate.objects.filter(person=viewer.person).update(powers=buyer.person.mandates.get().powers)
    futures.Market().deposit(buyer, 1000)
    return buyer.send(WITHDRAWAL)["id"]


def outcome(account, id):
    found = account.api.get(f"/api/v1/documents/{id}/").json()
    return found["status"], codes(found["warnings"])


def test_both_documents_of_an_approved_order_say_so(waiting, buyer, viewer):
    approval = viewer.send(WITHDRAWAL)["id"]
    assert outcome(viewer, approval) == ("executed", [(None, "approval.given")])
    assert outcome(buyer, waiting) == ("executed", [(None, "approval.received")])


def test_a_withdrawn_order_says_so(waiting, buyer):
    buyer.browser.post(f"/documents/{waiting}/approval/", {"withdraw": ""})
    assert outcome(buyer, waiting) == ("recalled", [(None, "approval.withdrawn")])
    assert not Payout.objects.exists()
