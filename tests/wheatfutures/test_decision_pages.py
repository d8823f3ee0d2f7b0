"""Before staff decide, the page shows who would lose what, and what still waits."""

import pytest

from tests.support.accounts import text_of
from tests.support.futures import DAYS, HELD, MARGIN, document, on_day
from tests.support.web import fill, refused_by
from wheatfutures.models import Default

LATER = {"Prefer": "respond-async"}

pytestmark = pytest.mark.slow


def unpaired(market):
    market.deposit(market.buyer, MARGIN)
    market.expire(market.trade(market.buyer, market.seller))
    on_day(2)
    found = Default.objects.get(section__firm=market.buyer.organisation.pk)
    return f"/staff/futures/defaults/{found.pk}/"


def test_each_decision_on_an_unpaired_position_is_shown(ending):
    options = ending.staff.browser.get(unpaired(ending)).context["options"]
    changes = [[(each.amount, each.blocked) for each in found.changes] for _, found in options]
    assert changes == [[(-MARGIN, -MARGIN)], [(MARGIN, -MARGIN)], [(0, -MARGIN)]]
    assert Default.objects.waiting().count() == 2


def test_it_waits_for_the_firms_documents(ending):
    path = unpaired(ending)
    ending.buyer.post(document("withdrawal", number="1", amount=1), LATER)
    assert "еще не обработан" in ending.staff.page(path)
    sent = ending.staff.browser.post(path, {"action": "take", "amount": MARGIN, "reason": "-"})
    assert refused_by(sent) == ["futures.facts_awaited"]


def test_it_warns_of_a_cancellation_that_is_not_yet_in_force(ending):
    path = unpaired(ending)
    ending.file(ending.staff, ending.decision("cancel", f"2026-{DAYS[4]}"))
    assert "С 02.04.2026 поставка прекращается" in ending.staff.page(path)


def test_an_award_shows_its_sums_and_what_waits_before_it_is_sent(ending):
    ending.pair().both("ПОДПИСЬ")
    ending.both("ПОСТАВКА", 520, "Y")
    ending.buyer.post(document("withdrawal", number="1", amount=1), LATER)
    typed = {"case": "А-1", "to_seller": "5 000 000", "from_seller": "100 000", "from_buyer": "0"}
    form = f"/new/futures.award/?sale={ending.sales[0].number}"
    page = text_of(fill(ending.staff, form, typed))
    for text in (
        "Неустойка, 100 000,00 ₽: потеряет продавец",
        "Возврат оплаты, 3 580 000,00 ₽: получит обратно покупатель",
        "Уведомления сторон совпали",
        "еще не обработан",
    ):
        assert text in page
    assert ending.outcome() == HELD
