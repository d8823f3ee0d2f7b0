"""Every route is classified, and answers each role as its class says."""

import re
import uuid

import pytest
from django.test import Client

from auctions.models import Petition, Proposal
from clearing.models import Contract as Cleared
from otcregistry.documents.extracts import EXTRACT_REQUEST
from portal.crypto.models import PersonalCertificate
from portal.documents import kinds
from portal.documents.models import Attachment, Document, Draft, Outgoing, TableMapping, Upload
from portal.parties import powers
from portal.parties.models import ApiToken, Person
from portal.wiring.registry import registry
from tests.support import auctions, futures, otc, routes
from tests.support import stories as to
from tests.support.accounts import NOW

# Anyone, with no sign-in. Those that change something check a secret or a signature of their own.
PUBLIC = r"""healthz|certificates/.*|verify/|formats/.*|market/.*|sign-(in|out)/.*|invitation/.*
    |sandbox/sign-in/.*|se/ws/.*|otc/statistics.*|trades/reportTemplate.xsl|auctions/schedule/.*
    |help/.*|calendar/.*|futures/contracts/.*|api/v1/(schema|docs)/|clearing/activate/.*"""
STAFF = r"staff/.*|metrics|api/v1/sandbox/clock/"
# The caller's own rows, or what every participant may see. They name nobody's private object.
SIGNED_IN = r"""|account/[\w-]+/|new/<str:code>/|drafts/|upload/|documents/|inbox/
    |deadlines/|search/
    |(api/v1/)?(otc/extract.xlsx|reports/|submissions/|conversions/)|otc/sheets/.*
    |otc/\w+/(?<!statistics/)
    |otc/papers/<slug:name>/|trades/reports.*|(api/v1/)?clearing/\w+/|clearing/attorney/.*
    |(api/v1/)?auctions/(?!schedule)([a-z]+/)*|auctions/<int:id>/.*|api/v1/auctions/sessions/.*
    |api/v1/futures/.*|futures/(?!contracts)([a-z]+/)+"""
# Each names an object that is its owner's alone, by the key of that object.
OWNED = {
    r"(api/v1/)?documents/<.*": "document",
    r"documents/files/.*": "submission",
    r"documents/attachments/.*": "attachment",
    r"(api/v1/reports|inbox)/<.*": "outgoing",
    r"drafts/<.*": "draft",
    r"upload/<.*": "upload",
    r"upload/mappings/<.*": "mapping",
    r"account/tokens/<.*": "token",
    r"account/certificates/<.*": "certificate",
    r"(api/v1/)?otc/positions/<.*": "position",
    r"otc/requests/<.*": "request",
    r"otc/papers/<slug:name>/<.*": "mandate",
    r"clearing/registers/<.*": "register",
    r"(api/v1/)?clearing/contracts/<.*": "trade",
    r"auctions/proposals/<.*": "proposal",
    r"auctions/contracts/<.*": "contract",
    r"auctions/petitions/<.*": "petition",
    r"futures/sales/<.*": "sale",
}

pytestmark = pytest.mark.slow


def matching(pattern):
    return [route for route in routes.all() if re.fullmatch(pattern, route, re.VERBOSE)]


def answers(client, route, key="1"):
    path = routes.path(route, key)
    return {each.status_code for each in (client.get(path), client.post(path))}


def caller(account, route):
    return account.api if route.startswith(("api/", "metrics")) else account.browser


def test_every_route_is_in_exactly_one_class():
    classified = [
        route for pattern in (PUBLIC, STAFF, SIGNED_IN, *OWNED) for route in matching(pattern)
    ]
    assert sorted(classified) == sorted(routes.all())


def test_only_public_routes_answer_a_stranger(db):
    for route in set(routes.all()) - set(matching(PUBLIC)):
        assert answers(Client(), route) <= {302, 401, 404, 405}, route


@pytest.mark.parametrize("role", ["seller", "agent", "viewer", "customer", "controller"])
def test_staff_routes_are_closed_to_everyone_else(account, role):
    person = account(role)
    for route in matching(STAFF):
        assert answers(caller(person, route), route) <= {403, 405}, route


@pytest.fixture
def keys(house, customer, seller, buyer, buyer2):
    """Objects of the seller, the buyer and the customer. The third buyer has no part in any."""
    to.admitted(house)
    auction = auctions.Auction.opened(customer)
    for each in (seller, buyer):
        auction.bid(each, 1, 15000)
    contract = auction.close()[0]
    seller.send(auctions.document("void_request", contract=contract.pk, circumstances="Сбой"))
    sale = futures.Market().pair().sales[0]
    position = otc.register(seller)
    document = Document.objects.latest("id")
    mine = {"organisation": seller.organisation, "person": seller.person}
    request = seller.send(
        {"kind": EXTRACT_REQUEST.code, "fields": otc.header() | {"Reason": "Аудит"}}
    )
    return {
        "document": document.pk,
        "submission": document.submission_id,
        "attachment": Attachment.objects.create(submission=document.submission, filename="a").pk,
        "outgoing": Outgoing.objects.filter(
            principal=seller.organisation, kind="futures.obligations"
        )
        .get()
        .pk,
        "draft": Draft.objects.create(
            pk=uuid.uuid4(), **mine, kind=document.kind, packed=b"{}", saved_at=NOW
        ).pk,
        "upload": Upload.objects.create(**mine, filename="a", content=b"a", uploaded_at=NOW).pk,
        "mapping": TableMapping.objects.create(
            organisation=seller.organisation, rules={}, saved_by=seller.person, saved_at=NOW
        ).pk,
        "token": ApiToken.objects.get(person=seller.person).pk,
        "certificate": PersonalCertificate.objects.get(person=seller.person).pk,
        "position": position,
        "request": request["result"]["request_id"],
        "mandate": seller.person.mandates.earliest("id").pk,
        "register": f"A001{seller.organisation.code}",
        "trade": Cleared.objects.get().trn,
        "proposal": Proposal.objects.get().pk,
        "contract": contract.pk,
        "petition": Petition.objects.get().pk,
        "sale": sale.number,
    }


def test_another_organisations_object_answers_as_one_that_does_not_exist(
    keys, account, seller, customer
):
    strangers = [account("buyer3"), account("controller")]
    for pattern, name in OWNED.items():
        found = matching(pattern)
        for route in found:
            for each in strangers:
                given = answers(caller(each, route), route, keys[name])
                # Discarding a draft that is not there goes back to the list.
                assert given <= {403, 404, 405} or (route.endswith("discard/") and 302 in given), (
                    route
                )
        # The key is a real one: its owner gets further.
        owner = customer if name == "proposal" else seller
        if name not in ("token", "certificate", "mapping"):
            assert 200 in answers(caller(owner, found[0]), found[0], keys[name]), found[0]


def test_a_form_opens_only_to_the_role_that_may_send_it(staff):
    for role in registry.roles:
        Person.objects.filter(username="staff").update(staff_roles=[role])
        for kind in (each for each in registry.kinds.values() if each.has_form):
            is_its = powers.STAFF in kind.powers and kind.regulation == role
            for route in ("new/{}/", "drafts/{}/<uuid:id>/", "drafts/{}/<uuid:id>/check/"):
                reply = staff.browser.get(routes.path(route.format(kind.code), "1"))
                assert (reply.status_code == 403) != is_its, (role, kind.code, route)


def test_a_prefilled_form_shows_nothing_of_anothers(keys, account, seller, buyer):
    names = ("position", "like", "parent", "trn", "sale", "proposal", "contract", "number", "again")
    secrets = [
        seller.organisation.code,
        seller.organisation.inn,
        buyer.organisation.code,
        "П-17/26",
    ]
    stranger = account("buyer3")
    for kind in kinds.forms_for(stranger.actor):
        for key in {keys[name] for name in ("position", "trade", "sale", "contract", "document")}:
            for asked in (names[:-1], names[-1:]):
                page = stranger.browser.get(f"/new/{kind.code}/", dict.fromkeys(asked, key))
                assert page.status_code in (200, 404), kind.code
                assert [each for each in secrets if each in page.text] == [], (kind.code, key)
