"""The web service's reply has no code, only the message of the rule that refused."""

import pytest
from lxml import etree

from portal.parties.models import Mandate
from tests.support import market
from tests.support.rule_messages import has_message_of
from tests.support.soap import envelope

USUAL = {"section": "COMM", "report_type": "TR_TR_PART", "report_date": market.DAY}


@pytest.mark.parametrize(
    ("role", "changes", "code"),
    [
        (None, {}, "access.anonymous"),
        ("seller", {}, "trades.no_mandate"),
        ("buyer", {"section": "X"}, "trades.parameter"),
        ("buyer", {"section": "GAS"}, "trades.no_report"),
        ("staff", {}, "trades.which_firm"),
    ],
)
def test_no_report_is_given(account, client, staff, role, changes, code):
    market.load(staff, market.tables({}))
    Mandate.objects.filter(person__username="seller").update(powers=["otc.report"])
    caller = account(role).api if role else client
    reply = caller.post(
        "/se/ws/call_process/get_trade_report", envelope(**USUAL | changes), "text/xml"
    )
    payload = etree.fromstring(reply.content).find(".//payload")
    assert (payload.findtext("state"), payload.findtext("report_file")) == ("ERROR", "")
    assert has_message_of(code, payload.findtext("error"))
