import pytest

from portal.banking.models import BankAccount
from tests.support import stories as to
from tests.support.clearing import TRN, covers, mt, tag, trades
from tests.support.stories import READY, VALUE
from tests.support.web import refused_by

pytestmark = pytest.mark.slow


@covers("Г-01", "Г-05", "Г-06")
def test_the_gas_reports(house):
    to.gas_delivered(house, "60", "58,5")
    house.go("05 18:00")
    assert house.report("buyer", "Г-05").find("point").get("price") == "1000"
    (carried,) = house.report("buyer", "Г-01", "03").iterfind(
        "participant/cash/deliaccount/tradelist/trade"
    )
    assert (carried.get("deli_value"), carried.get("deli_value_paid")) == ("60000", "60000")
    assert house.report("buyer", "О-03", "03").find(".//trade") is None
    result = house.report("seller", "Г-06").find(".//trade")
    assert [
        result.get(name) for name in ("exec_amount", "recv_amount", "recv_value", "recv_value_vat")
    ] == ["60", "58,5", "3568500", "643500"]
    assert (house.status(), house.paid_out()) == ("ИС", 3_568_500)


@covers("Г-03")
@pytest.mark.parametrize(("paid_at", "status"), [("14:59", "РТ"), ("15:01", "НИ-Б")])
def test_day_ahead_gas_must_be_paid_for_by_three(house, paid_at, status):
    to.gas_provided(house, value=False, days=1, until=f"03 {paid_at}")
    assert (
        house.report("buyer", "Г-03", "02").find(".//deliaccount//trade").get("deli_value")
        == "60000"
    )
    house.pay("buyer", "K", VALUE)
    house.go("03 16:00")
    assert house.status() == status


def test_gas_needs_admission_and_room_in_the_network(house):
    house.pay("seller", "A", 900_000)
    house.pay("buyer2", "A", 900_000)
    house.pay("buyer", "A", 900_000)
    to.gas_admitted(
        house, {}, {}, {}, {"buyer": "buyer2"}, limits={"group": "Центр", "group_limit": 150}
    )
    assert [house.status(trn) for trn in range(9001, 9005)] == ["ЗР", "ЗР", "О", "О"]
    assert "лимит ГТС покупателя" in house.staff.page("/clearing/contracts/9003/")
    assert "нет допуска" in house.staff.page("/clearing/contracts/9004/")


@covers("Г-04", "Г-07")
def test_transport_collateral_goes_by_each_sides_own_priorities(house):
    house.pay("seller", "A", 900_000)
    house.pay("buyer", "A", 900_000)
    to.gas_admitted(house, {}, {}, {})
    house.pay("buyer", "K", 3 * VALUE)
    house.pay("seller", "Q", 60_000)
    house.file("seller", "Г-04", trades({"trn": 9003}))
    house.account("seller").send(
        mt(":20:1", ":21:R9002/600", ":75:PRTY", ":77A:0002", "/TRSL/0002", "/TRBR/0002")
    )
    payment = tag(
        "TradePriorityTransport",
        trades({"trn": 9003}),
        OrderNo=5,
        OrderDate="02.03.2026",
        Amount=60_000,
    )
    house.file("buyer", "Г-07", payment, Ref="7")
    house.pay(
        "buyer",
        "Q",
        60_000,
        "В обеспечение оплаты стоимости транспортировки газа к Запросу № 7 от 02.03.2026",
        Номер=5,
    )
    house.go("04 10:00")
    assert [house.status(trn) for trn in (9001, 9002, 9003)] == ["ОТ", "НИ-Б", "РТ"]


def test_what_is_not_for_gas_is_refused(house):
    to.gas_provided(house)
    dates = tag("trade", tag("DateEndDelivery", "20.03.2026"), trn=TRN)
    for form, body in (
        ("З-03", dates),
        ("З-05", trades()),
        ("П-05", trades(Amount=1)),
        ("П-10", trades(**READY)),
    ):
        assert house.refusal("seller", form, body) == [("trn", "clearing.not_for_gas")]
    volumes = {
        "kind": "clearing.gas_volumes",
        "fields": {"trn": TRN, "exec_amount": 60, "recv_amount": 60},
    }
    assert house.staff.refusal(volumes) == [("trn", "clearing.gas_too_early")]
    assert house.account("seller").refusal(volumes) == [(None, "access.no_power")]


def test_gas_proceeds_are_kept_if_asked_within_five_days(house):
    to.gas_provided(house, days=1, until="09 12:00")
    keeping = tag(
        "IndividualCash", NumberContract=TRN, Amount=VALUE, Account=house.register("seller", "K")
    )
    house.file("seller", "П-09", keeping)
    house.go("11 10:00")
    assert house.refusal("seller", "П-09", keeping) == [
        ("NumberContract", "clearing.late_for_gas_proceeds")
    ]
    house.staff.send(
        {
            "kind": "clearing.gas_volumes",
            "fields": {"trn": TRN, "exec_amount": 60, "recv_amount": 60},
        }
    )
    assert (house.balance("seller", "K"), house.paid_out()) == ((VALUE, VALUE), 0)


def test_gas_proceeds_wait_for_the_sellers_word_until_the_fifth(house):
    to.gas_delivered(house, 60, 60)
    export = house.staff.browser.post(
        "/staff/bank/payouts/", {"account": BankAccount.objects.first().pk}
    )
    assert refused_by(export) == ["bank.no_payouts"]
    keeping = house.file(
        "seller",
        "П-09",
        tag(
            "IndividualCash",
            NumberContract=TRN,
            Amount=60_000,
            Account=house.register("seller", "K"),
        ),
    )
    house.go("05 11:00")
    assert (house.outcome(keeping), house.balance("seller", "K")[0], house.paid_out()) == (
        "executed",
        60_000,
        3_600_000,
    )


def test_monthly_gas_paid_late_on_its_provision_date_is_in_time(house):
    to.gas_provided(house, value=False, until="03 16:00")
    house.pay("buyer", "K", VALUE)
    house.go("04 10:00")
    assert house.status() == "РТ"


def test_gas_taken_beyond_the_contract_is_paid_for_up_to_the_tolerance(house):
    to.gas_delivered(house, 70, 70)
    assert (house.status(), house.contract()["cur_value"]) == ("Т", "183000.00")
    house.pay("buyer", "K", 183_000)
    house.go("05 11:00")
    assert (house.status(), house.paid_out()) == ("ИС", 3_843_000)
