"""Refusals and warnings about listings, trading days, decisions and deliveries."""

import json

import pytest

from portal.banking import payouts
from portal.banking.models import BankAccount, Claim
from portal.parties.models import Mandate
from tests.support import sheets
from tests.support.accounts import codes
from tests.support.auctions import move_to
from tests.support.futures import CODE, LAST_DAY, document, listing, on_day
from tests.support.web import refused_by
from wheatfutures import demo
from wheatfutures.models import Day, Decision

NEXT = "W3EXU-5.26"


@pytest.fixture
def listed(market):
    market.file(market.staff, listing())
    move_to("03T19:00")
    return market


def test_a_contract_is_not_listed_from_a_day_that_is_loaded(listed, staff):
    listed.load("2026-03-03", 15000)
    assert staff.refusal(listing(contract=NEXT)) == [("first_day", "futures.listing.past")]


def test_a_listing_from_a_day_off_is_taken_with_a_warning(market, staff):
    sent = market.file(staff, listing(first_day="2026-03-07"))
    assert codes(sent["warnings"]) == [("first_day", "futures.listing.day_off")]


def test_a_contract_without_positions_may_keep_its_price(listed):
    assert codes(listed.load("2026-03-03", None)["warnings"]) == [(None, "futures.price.kept")]


@pytest.mark.parametrize(
    ("contract", "code"), [(CODE, "futures.price.twice"), (NEXT, "futures.not_traded")]
)
def test_a_day_with_a_price_too_many(listed, staff, contract, code):
    listed.file(staff, listing(contract=NEXT, first_day="2026-03-05"))
    day = listed.day("2026-03-03", 15000)
    day["fields"]["prices"].append({"contract": contract, "settlement_price": 15100})
    assert staff.refusal(day) == [("contract", code)]
    assert not Day.objects.exists()


def test_days_sent_together_do_not_pass_a_decision_on_the_price(listed, staff):
    listed.file(staff, listed.decision("reprice", "2026-03-04", settlement_price=15100))
    move_to("04T19:00")
    days = {
        f"{day}.json": json.dumps(listed.day(day, 15000)) for day in ("2026-03-03", "2026-03-04")
    }
    sent = staff.send_many(sheets.archive(days))
    assert [codes(each["errors"]) for each in sent] == [[], [("date", "futures.day.decision")]]


def test_the_last_day_is_not_moved_after_it_has_passed(listed, staff):
    assert staff.refusal(listed.decision("last_day", "2026-03-30", day="2026-03-31")) == [
        ("effective", "futures.decision.late")
    ]


def test_a_decision_is_published_once(listed, staff):
    decision = listed.decision("reprice", "2026-03-04", settlement_price=15100)
    listed.file(staff, decision)
    assert codes(listed.file(staff, decision)["warnings"]) == [(None, "futures.decision.same")]
    assert Decision.objects.count() == 1


def test_only_a_settlement_firm_withdraws_money(market, buyer, agent):
    Mandate.objects.filter(person=agent.person).update(powers=buyer.person.mandates.get().powers)
    assert agent.refusal(document("withdrawal", number="1", amount=1)) == [
        (None, "futures.not_a_firm")
    ]


def test_a_notice_file_needs_its_whole_header(market, buyer):
    content = f"31/03/26\t{buyer.organisation.code}\tПОДПИСЬEXW\r\nA\t1\r\n".encode("cp1251")
    assert buyer.refusal(content) == [(None, "futures.notice.header")]


def test_readiness_names_a_section_of_the_firm(ending, buyer, seller):
    ending.expire(ending.trade(buyer, seller))
    assert buyer.refusal(ending.readiness("buyer", section="NOSUCH")) == [
        ("section", "futures.readiness.section")
    ]


def test_no_readiness_is_taken_once_delivery_is_cancelled(ending, staff, buyer, seller):
    ending.file(staff, listing(first_day=LAST_DAY))
    ending.file(staff, ending.decision("cancel", LAST_DAY))
    ending.load(LAST_DAY, 15000, ending.trade(buyer, seller))
    assert buyer.refusal(ending.readiness("buyer")) == [(None, "futures.readiness.cancelled")]


def test_an_award_names_a_sale_and_is_executed_once(ending, staff):
    def award(sale):
        sums = {"to_seller": 1_000_000, "from_seller": 0, "from_buyer": 0}
        return document("award", sale=sale, case="№ 1", **sums)

    ending.pair().both("ПОДПИСЬ")
    number = ending.sales[0].number
    assert staff.refusal(award(number[:-1] + "9")) == [("sale", "futures.award.sale")]
    ending.file(staff, award(number))
    settled = ending.outcome()
    assert codes(ending.file(staff, award(number))["warnings"]) == [(None, "futures.award.same")]
    assert ending.outcome() == settled


def test_staff_do_not_close_a_debt_to_the_clearing_centre(ending, staff, seller):
    ending.pair().both("ПОДПИСЬ")
    ending.both("ПОСТАВКА", 520, "Y")
    on_day(3)
    ending.file(seller, document("withdrawal", number="1", amount=7_000_000))
    payouts.export(BankAccount.objects.get(bank_account=demo.ACCOUNT), staff.person)
    staff.browser.post(f"/staff/futures/sales/{ending.sales[0].pk}/reverse/", {"reason": "Ошибка"})
    claim = Claim.objects.get()
    reply = staff.browser.post(f"/staff/bank/claims/{claim.pk}/close/", {"reason": "Уплачено"})
    assert refused_by(reply) == ["futures.claim.automatic"]
    assert Claim.objects.get().unpaid == claim.amount
