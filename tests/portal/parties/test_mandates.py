from datetime import date

import pytest
from django.core.exceptions import ValidationError

from portal.parties import mandates
from portal.parties.models import Mandate
from portal.sandbox import time_travel
from portal.workdays import clock
from tests.support import otc

TERMS = {"powers": ["otc.report"], "valid_from": date(2026, 1, 1), "valid_until": date(2026, 3, 3)}


@pytest.fixture
def parent(buyer, agent):
    given = Mandate(
        organisation=buyer.organisation, agent=agent.organisation, may_delegate=True, **TERMS
    )
    return mandates.give(given)


def delegate(parent, agent, **changes):
    terms = {"organisation": agent.organisation, "person": agent.person, **TERMS, **changes}
    return mandates.give(Mandate(parent=parent, **terms))


@pytest.mark.parametrize(("changes", "field", "code"), [
    ({"valid_until": date(2026, 3, 4)}, "valid_until", "outlives_parent"),
    ({"valid_from": date(2025, 12, 31)}, "valid_from", "before_parent"),
    ({"powers": ["otc.report", "view"]}, "powers", "exceeds_parent"),
    ({"valid_from": date(2026, 3, 3), "valid_until": date(2026, 3, 2)}, "valid_until", "dates"),
])  # fmt: skip
def test_a_sub_delegation_stays_within_its_parent(parent, agent, changes, field, code):
    with pytest.raises(ValidationError) as caught:
        delegate(parent, agent, **changes)
    assert [error.code for error in caught.value.error_dict[field]] == [code]


def test_only_the_holder_of_a_delegable_mandate_delegates(parent, agent, seller):
    with pytest.raises(ValidationError, match="не этой организации"):
        delegate(parent, seller)
    with pytest.raises(ValidationError, match="без права передоверия"):
        delegate(delegate(parent, agent), agent)


def test_an_organisations_mandate_alone_gives_its_people_nothing(parent, agent):
    report = otc.xml(otc.report(seller="buyer", buyer="buyer2"))
    assert agent.refusal(report) == [("ContractorINN", "otc.contractor")]


def test_access_ends_with_the_mandates_last_day(parent, agent):
    delegate(parent, agent)
    path = f"/api/v1/otc/positions/{otc.register(agent, seller='buyer', buyer='buyer2')}/"
    time_travel.move_to(clock.at(date(2026, 3, 3), 23, 59))
    assert agent.api.get(path).status_code == 200
    time_travel.move_to(clock.at(date(2026, 3, 4)))
    assert agent.api.get(path).status_code == 404
    assert agent.api.get("/api/v1/reports/").json()["results"] == []


def test_revoking_a_mandate_ends_its_sub_delegations(agent, staff):
    parent = Mandate.objects.get(agent=agent.organisation)
    staff.browser.post(f"/staff/mandates/{parent.pk}/revoke/", {"day": "02.03.2026"})
    assert agent.post(otc.xml(otc.report())).status_code == 403
    assert "Отозвана" in agent.page("/account/mandates/")


def test_a_person_switches_between_organisations(seller, buyer, agent):
    mandates.give(Mandate(organisation=buyer.organisation, person=seller.person, **TERMS))
    path = f"/otc/positions/{otc.register(buyer, seller='buyer', buyer='buyer2')}/"
    assert seller.browser.get(path).status_code == 404
    seller.browser.post("/account/switch/", {"organisation": buyer.organisation.pk})
    assert seller.browser.get(path).status_code == 200
    stranger = {"organisation": agent.organisation.pk}
    assert seller.browser.post("/account/switch/", stranger).status_code == 404
