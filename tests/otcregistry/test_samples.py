import pytest
from django.db import connection

from otcregistry import EXTRACTS, REGULATION, samples
from otcregistry.documents.extracts import EXTRACT_REQUEST
from otcregistry.rules.lifecycle import Operation
from portal.wiring.registry import registry
from tests.support.accounts import NOW

STORIES = [
    [Operation.REGISTER, Operation.CORRECT, Operation.TRANSPORT, Operation.REVOKE, Operation.UNDO],
    [Operation.REGISTER, Operation.DELETE, EXTRACT_REQUEST.code],
]


def test_every_kind_has_a_sample():
    ours = {
        code for code, kind in registry.kinds.items() if kind.regulation in (REGULATION, EXTRACTS)
    }
    assert ours == {code for story in STORIES for code in story} <= set(registry.samples)


@pytest.mark.parametrize("story", STORIES)
def test_the_samples_go_through_in_a_new_sandbox(seller, story):
    with connection.cursor() as cursor:
        cursor.execute(f"ALTER TABLE otcregistry_position ALTER id RESTART {samples.POSITION}")
    for code in story:
        document = seller.send(registry.samples[code](NOW.date()).content)
        assert (document["kind"], document["errors"], document["warnings"]) == (code, [], [])
        assert document["status"] == ("accepted" if registry.kinds[code].deferred else "executed")
