"""Each branch of section 6, by documents and the clock. The sale is 520 t at 15,000."""

import pytest
from lxml import etree

from portal.documents import offline, pipeline
from portal.documents.models import Outgoing
from portal.documents.unpacking import File
from portal.workdays import clock, jobs
from portal.workdays.models import DayOverride
from tests.support.accounts import NOW, codes, text_of
from tests.support.auctions import move_to
from tests.support.futures import DAYS, LAST_DAY, MARGIN, VALUE, document, listing, on_day
from tests.support.web import fill, pdf_text, refused_by, send_draft
from wheatfutures.models import Default, Elevator, Sale

EVENING = "18:01"
HELD = ("", 0, 0, 0)


@pytest.fixture
def signed(market):
    market.pair().both("ПОДПИСЬ")
    return market


def last_notice(account):
    found = Outgoing.objects.filter(kind="ExchangeNotice", recipient=account.organisation).latest(
        "id"
    )
    return account.page(f"/inbox/{found.pk}/")


def test_nobody_signs(market):
    market.pair()
    on_day(5, "18:00")
    assert market.outcome() == ("", 0, VALUE, 0)
    on_day(5, EVENING)
    assert market.outcome() == ("6.10", 0, VALUE, 2 * MARGIN)


@pytest.mark.parametrize(
    ("role", "left"), [("seller", (2 * MARGIN, VALUE)), ("buyer", (0, VALUE + 2 * MARGIN))]
)
def test_one_side_signs_in_time(market, role, left):
    market.pair()
    prompt, late = (market.seller, market.buyer)[:: 1 if role == "seller" else -1]
    on_day(5, "18:00:00")
    market.file(prompt, market.notice(prompt, "ПОДПИСЬ"))
    on_day(5, "18:00:01")
    assert late.refusal(market.notice(late, "ПОДПИСЬ")) == [("sale", "futures.notice.late")]
    on_day(5, EVENING)
    assert market.outcome() == ("6.12", *left, 0)


def test_the_last_signing_notice_wins(market, seller, buyer, buyer2):
    first, second = market.pair(quantities=(16, 8)).sales
    market.file(buyer, market.notice(buyer, "ПОДПИСЬ"))
    market.file(buyer2, market.notice(buyer2, "ПОДПИСЬ", sales=[second]))
    market.file(seller, market.notice(seller, "ПОДПИСЬ", sales=[first, second]))
    later = market.file(seller, market.notice(seller, "ПОДПИСЬ", sales=[first]))
    assert codes(later["warnings"]) == [(None, "futures.notice.left_out")]
    on_day(5, EVENING)
    assert [each.outcome for each in Sale.objects.order_by("id")] == ["", "6.12"]
    assert market.standing(buyer2).free == VALUE + 2 * MARGIN


def test_the_buyer_does_not_pay(market, buyer):
    market.pair(paid=False).both("ПОДПИСЬ")
    market.deposit(buyer, VALUE - 1)
    assert "нужно внести 1,00" in buyer.page("/futures/account/")
    on_day(7, "18:00")
    assert market.outcome()[0] == ""
    on_day(7, EVENING)
    assert market.outcome() == ("6.16", 2 * MARGIN, VALUE - 1, 0)


def test_the_seller_hears_of_the_payment(market, buyer, seller):
    market.pair(paid=False).both("ПОДПИСЬ")
    on_day(7, "17:00")
    market.deposit(buyer, VALUE)
    assert "внес оплату полностью: 8 580 000,00" in last_notice(seller)
    on_day(8)
    assert market.outcome() == HELD


@pytest.mark.parametrize(
    ("cells", "outcome", "to_seller", "to_buyer"),
    [
        ((520, "Y"), "6.21а", 9_360_000, 780_000),
        ((520, "N"), "6.21а", 8_580_000, 1_560_000),
        ((0, "Y", "S"), "6.21б", 0, 10_140_000),
        ((0, "N", "S"), "6.21б", 0, 10_140_000),
        ((0, "Y", "B"), "6.21в", 1_560_000, 8_580_000),
        ((0, "N", "B"), "6.21в", 1_560_000, 8_580_000),
        ((390, "Y", "S"), "6.21г", 7_020_000, 3_120_000),
        ((390, "N", "S"), "6.21г", 6_435_000, 3_705_000),
        ((390, "Y", "B"), "6.21д", 7_410_000, 2_730_000),
        ((390, "N", "B"), "6.21д", 6_825_000, 3_315_000),
    ],
)
def test_matching_results(signed, cells, outcome, to_seller, to_buyer):
    signed.both("ПОСТАВКА", *cells)
    assert signed.outcome() == HELD
    on_day(2, EVENING)
    assert signed.outcome() == (outcome, to_seller, to_buyer, 0)
    for account, total in ((signed.seller, to_seller), (signed.buyer, to_buyer)):
        report = Outgoing.objects.get(kind="futures.settlements", recipient=account.organisation)
        role = "Продавец" if account is signed.seller else "Покупатель"
        assert (
            etree.fromstring(bytes(report.content)).xpath(f"sum(//Line[@payee='{role}']/@amount)")
            == total
        )
        assert "Возврат" in account.page(f"/inbox/{report.pk}/")


def test_money_is_held_while_the_sides_disagree(signed, seller, buyer, staff):
    signed.file(seller, signed.notice(seller, "ПОСТАВКА", 520, "Y"))
    sent = signed.file(buyer, signed.notice(buyer, "ПОСТАВКА", 390, "Y", "S"))
    assert codes(sent["warnings"]) == [
        ("delivered", "futures.notice.differs"),
        ("fault", "futures.notice.differs"),
    ]
    assert "«Поставленный объем, т»: у вас — 520, у контрагента — 390" in last_notice(seller)
    on_day(21)
    assert signed.outcome() == HELD
    assert "Уведомления не совпадают" in staff.page("/staff/futures/")
    late = signed.file(buyer, signed.notice(buyer, "ПОСТАВКА", 520, "Y"))
    assert codes(late["warnings"]) == [("sale", "futures.notice.after_term")]
    on_day(21, EVENING)
    assert signed.outcome() == ("6.21а", VALUE + MARGIN, MARGIN, 0)


def test_an_arbitration_decision(signed, staff):
    def award(**sums):
        fields = {"to_seller": 1_000_000, "from_seller": 80_000, "from_buyer": 0} | sums
        return document("award", sale=signed.sales[0].number, case="№ 1", **fields)

    assert staff.refusal(award(from_buyer=MARGIN + 1)) == [("from_buyer", "futures.award.amount")]
    for _ in range(2):
        signed.file(staff, award())
    assert staff.refusal(award(to_seller=1)) == [("sale", "futures.award.not_held")]
    assert signed.outcome() == ("6.22", 1_700_000, 8_440_000, 0)


@pytest.mark.parametrize("paid", [True, False])
def test_the_sides_settle_between_themselves(market, seller, buyer, paid):
    market.pair(paid=paid).both("ПОДПИСЬ")
    market.file(seller, market.notice(seller, "УРЕГУЛИРОВАНИЕ"))
    on_day(3, "18:00:30")
    sent = market.file(buyer, market.notice(buyer, "УРЕГУЛИРОВАНИЕ"))
    assert codes(sent["warnings"]) == [(None, "futures.notice.next_day")]
    on_day(4)
    assert market.outcome() == HELD
    on_day(4, EVENING)
    assert market.outcome() == ("6.25", MARGIN, MARGIN + VALUE * paid, 0)


def test_a_penalty_that_the_margin_did_not_cover_is_a_debt(market, seller, buyer):
    market.expire(market.trade(buyer, seller))
    market.file(seller, market.readiness("seller"))
    market.file(buyer, market.readiness("buyer"))
    on_day(2)
    market.sales = list(Sale.objects.all())
    market.file(buyer, market.notice(buyer, "ПОДПИСЬ"))
    on_day(6)
    assert market.outcome() == ("6.12", -MARGIN, MARGIN, 0)


def test_a_notice_still_in_the_queue_is_waited_for(market, seller, buyer):
    market.pair()
    market.file(seller, market.notice(seller, "ПОДПИСЬ"))
    on_day(5, "17:59")
    assert (
        buyer.post(market.notice(buyer, "ПОДПИСЬ"), {"Prefer": "respond-async"}).status_code == 202
    )
    clock.set_sandbox_time(clock.now().replace(hour=18, minute=2))
    while jobs.run_next():
        pass
    pipeline.drain()
    on_day(6)
    assert market.outcome() == HELD


def test_wrong_notices(signed, seller, buyer, buyer2):
    for cells, field, code in (
        ((521, "Y"), "delivered", "futures.notice.volume"),
        ((519, "Y"), "fault", "futures.notice.fault_needed"),
        ((520, "Y", "S"), "fault", "futures.notice.fault_unwanted"),
        ((520, "Q"), "vat", "code.unknown"),
        ((520,), "vat", "field.required"),
        ((390, "Y", "S", "?"), None, "futures.notice.surplus"),
    ):
        assert buyer.refusal(signed.notice(buyer, "ПОСТАВКА", *cells)) == [(field, code)]
    assert buyer2.refusal(signed.notice(buyer2, "ПОДПИСЬ")) == [("sale", "futures.notice.sale")]
    assert buyer.refusal(signed.notice(seller, "ПОДПИСЬ")) == [
        ("firm", "futures.notice.firm"),
        ("section", "futures.notice.section"),
    ]
    assert buyer.refusal(signed.notice(buyer, "ПОДПИСЬ", sales=signed.sales * 2)) == [
        ("sale", "futures.notice.twice")
    ]
    assert buyer.refusal(signed.notice(buyer, "ОТКАЗ")) == [(None, "futures.notice.type")]
    assert buyer2.browser.get(f"/futures/sales/{signed.sales[0].number}/").status_code == 404


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1251", "cp866", "koi8-r"])
@pytest.mark.parametrize("separator", ["\t", ";", "   "])
def test_a_notice_as_people_save_it(encoding, separator):
    look_alikes = encoding != "koi8-r"
    for type in (
        "ПОДПИСЬEXW",
        "ПОСТАВКАЕХW" if look_alikes else "ПОСТАВКАEXW",
        "УРЕГУЛИРОВАНИЕEXW",
    ):
        cells = ["390", "n", "В" if look_alikes else "B"] if "ПОСТ" in type else []
        lines = [
            [],
            ["01/04/26", "A1", "990000002400", type],
            ["990000002400", "exw000000001", *cells, ""],
            [],
        ]
        content = "\n".join(map(separator.join, lines)).encode(encoding)
        (found,) = offline.check(File("n.txt", content), NOW.date())
        assert (found["errors"], found["fields"]["date"]) == ([], "2026-04-01")
        assert list(found["fields"]["rows"][0].values())[1:] == [
            "EXW000000001",
            *([390, "N", "B"] if cells else []),
        ]


def test_the_web_form_repeats_what_is_signed(market, seller):
    first, second = market.pair(quantities=(16, 8)).sales
    for sale in (first, second):
        sent = send_draft(seller, fill(seller, f"/new/ПОДПИСЬEXW/?sale={sale.number}", {}))
        assert "Документ исполнен" in text_of(sent)
    assert [each.unsigned_by() for each in Sale.objects.all()] == [["buyer"]] * 2


def test_readiness(market, seller, buyer, staff):
    market.file(staff, listing(first_day=LAST_DAY))
    move_to("19T18:00")
    assert buyer.refusal(market.readiness("buyer")) == [(None, "futures.readiness.time")]
    move_to("20T09:00")
    assert codes(market.file(buyer, market.readiness("buyer"))["warnings"]) == [
        ("quantity", "futures.readiness.position")
    ]
    assert buyer.refusal(market.readiness("buyer", 9)) == [("quantity", "futures.readiness.lot")]
    elsewhere, cheaper = (Elevator.objects.get(region=each, premium=-150).pk for each in "CU")
    assert seller.refusal(market.readiness("seller", elevator=elsewhere)) == [
        ("elevator", "futures.readiness.elevator")
    ]
    market.load(LAST_DAY, 15100, market.trade(buyer, seller))
    assert "Уведомить о готовности" in seller.page("/")
    on_day(1, "11:00:00")
    for quantity, more in ((8, {}), (0, {}), (8, {"elevator": cheaper})):
        market.file(seller, market.readiness("seller", quantity, **more))
    on_day(1, "11:00:01")
    assert buyer.refusal(market.readiness("buyer")) == [(None, "futures.readiness.time")]
    on_day(1)
    sale = Sale.objects.get()
    assert (sale.price, sale.tonnes, sale.value) == (14950, 520, 8_551_400)
    issued = {each.kind: each.pk for each in Outgoing.objects.filter(recipient=buyer.organisation)}
    assert "8 551 400,00" in buyer.page(f"/inbox/{issued['futures.obligations']}/")
    assert seller.organisation.inn in buyer.page(f"/inbox/{issued['futures.counterparties']}/")
    printed = pdf_text(
        buyer.browser.post(f"/futures/sales/{sale.number}/print/", {"harvest": "#2025"}).content
    )
    for words in (
        sale.number,
        "#2025",
        "шестнадцать тысяч четыреста сорок пять рублей",
        "777 400,00",
        "Учебный элеватор U-2",
    ):
        assert words in printed


def test_what_is_not_paired_goes_to_staff(market, seller, buyer, staff):
    market.expire(market.trade(buyer, seller, 11))
    for each in (seller, buyer):
        market.deposit(each, 11 * 97_500)
    market.file(buyer, market.readiness("buyer"))
    on_day(1)
    defaults = {(each.quantity, each.cause): each.pk for each in Default.objects.all()}
    assert set(defaults) == {
        (8, "no_counterparty"),
        (3, "remainder"),
        (-3, "remainder"),
        (-8, "no_notice"),
    }
    assert (market.standing(seller).free, market.standing(buyer).free) == (0, 0)

    def decide(key, action, amount=MARGIN):
        return staff.browser.post(
            f"/staff/futures/defaults/{defaults[key]}/",
            {"action": action, "amount": amount, "reason": "-"},
        )

    assert refused_by(decide((3, "remainder"), "take")) == ["futures.default.amount"]
    decide((-8, "no_notice"), "take")
    decide((8, "no_counterparty"), "pay")
    decide((3, "remainder"), "none")
    assert refused_by(decide((3, "remainder"), "none")) == ["futures.default.decided"]
    assert (market.standing(seller).total, market.standing(buyer).free) == (3 * 97_500, 19 * 97_500)


def test_a_last_day_loaded_late_leaves_the_firms_their_days(market, seller, buyer, staff):
    market.file(staff, listing(first_day=LAST_DAY))
    move_to("27T12:00")
    market.file(seller, market.readiness("seller"))
    market.file(buyer, market.readiness("buyer"))
    on_day(3)
    market.file(staff, market.day(LAST_DAY, 15000, market.trade(buyer, seller)))
    on_day(3, "12:01")
    (sale,) = buyer.api.get("/api/v1/futures/sales/").json()["results"]
    assert sale["deadlines"]["sign"] == f"2026-{DAYS[7]}T18:00:00+03:00"


def test_a_decision_puts_delivery_off(market, staff):
    market.pair()
    market.file(staff, market.decision("postpone", f"2026-{DAYS[3]}", day=f"2026-{DAYS[4]}"))
    on_day(8)
    assert market.outcome()[0] == ""
    on_day(8, EVENING)
    assert market.outcome()[0] == "6.10"


def test_a_decision_ends_the_obligation_to_deliver(signed, staff):
    signed.file(staff, signed.decision("cancel", f"2026-{DAYS[3]}"))
    on_day(3, "00:00")
    assert signed.outcome() == ("8.1.3", MARGIN, MARGIN + VALUE, 0)


def test_a_delivery_that_is_reported_outlives_that_decision(signed, staff):
    signed.file(staff, signed.decision("cancel", f"2026-{DAYS[3]}"))
    on_day(2, "18:30")
    signed.both("ПОСТАВКА", 520, "Y")
    on_day(4)
    assert signed.outcome() == ("6.21а", VALUE + MARGIN, MARGIN, 0)


def test_an_agreement_that_was_taken_back_settles_nothing(signed, seller, buyer):
    signed.file(seller, signed.notice(seller, "УРЕГУЛИРОВАНИЕ"))
    signed.both("ПОСТАВКА", 520, "Y")
    signed.file(buyer, signed.notice(buyer, "УРЕГУЛИРОВАНИЕ"))
    on_day(3)
    assert signed.outcome() == HELD
    assert "а контрагент — об урегулировании" in seller.page(
        f"/futures/sales/{signed.sales[0].number}/"
    )


def test_a_last_day_that_becomes_a_day_off(market, seller, buyer, staff):
    market.file(staff, listing(first_day="2026-03-26"))
    market.load("2026-03-26", 15000, market.trade(buyer, seller))
    DayOverride.objects.create(date=LAST_DAY, type="off", reason="Указ")
    on_day(1)
    assert Default.objects.count() == 2
