"""Statements that do not add up or leave a day out, and the bank beside the ledger."""

from datetime import date

import pytest

from portal.banking import reconciliation
from portal.banking.models import BankAccount, Payment, Statement
from portal.workdays import clock
from tests.support.clearing import CLEARING_ACCOUNT, PURPOSES, statement
from tests.support.web import refused_by

pytestmark = pytest.mark.slow


@pytest.fixture
def bank(house):
    house.go("06 12:00")

    def load(day, balances, *amounts, **head):
        booked, purpose = f"{day:02}.03.2026", PURPOSES["A"].format(house.register("buyer", "A"))
        lines = [
            house.payment("buyer", each, purpose, ДатаПоступило=booked, Номер=each)
            for each in amounts
        ]
        sent = house.staff.send(
            statement(lines, balances=balances, ДатаНачала=booked, ДатаКонца=booked, **head)
        )
        assert sent["status"] == "executed", sent["errors"]
        own = (each for each in sent["warnings"] if each["code"] == "bank.unreconciled")
        return " ".join(" ".join(each["message"] for each in own).split())

    return load


def awaited(day, hour=18):
    deadline = clock.at(date(2026, 3, day), hour)
    return reconciliation.awaited(reconciliation.histories("clearing"), deadline)


def page(house):
    return house.staff.page("/staff/bank/reconciliation/")


def test_sound_statements_agree_with_the_ledger(house, bank):
    assert [bank(2, (1000, 100, 0, 1100), 100), bank(3, (1100, 5, 0, 1105), 5)] == ["", ""]
    assert ("1 105,00 1 105,00 Сходится" in page(house), awaited(3)) == (True, [])


def test_totals_that_disagree_are_flagged_until_the_whole_statement_comes(house, bank):
    assert "по итогам 300,00 ₽, а платежей в файле на 100,00" in bank(2, (0, 300, 0, 300), 100)
    assert ("Разница 200,00" in page(house), len(awaited(2))) == (True, 1)
    assert "по итогам" in house.staff.page("/")
    assert bank(2, (0, 300, 0, 300), 100, 200) == ""
    assert ("Расхождения" in page(house), awaited(2)) == (False, [])


def test_balances_that_do_not_follow_from_the_totals_are_flagged(bank):
    assert "Исходящий остаток 90,00" in bank(2, (0, 100, 0, 90), 100)


def test_a_missing_day_holds_decisions_until_it_is_loaded(house, bank):
    bank(2, (0, 100, 0, 100), 100)
    said = bank(4, (150, 0, 0, 150))
    assert ("нет выписки за 03.03.2026" in said, "должно быть 100,00" in said) == (True, True)
    assert len(awaited(4)) == 2
    assert (bank(3, (100, 50, 0, 150), 50), awaited(4)) == ("", [])


def test_staff_explain_a_difference_or_say_that_nothing_moved(house, bank):
    bank(2, (0, 100, 0, 100), 100)
    bank(3, (101, 0, 0, 101))
    house.do(f"bank/statements/{Statement.objects.latest('id').pk}", note="Проценты банка")
    assert (awaited(3), len(awaited(5))) == ([], 1)
    path = f"bank/accounts/{BankAccount.objects.get(bank_account=CLEARING_ACCOUNT).pk}/quiet"
    for since, until, rule in (("02", "05", "bank.not_quiet"), ("04", "10", "bank.quiet_period")):
        period = {"since": f"{since}.03.2026", "until": f"{until}.03.2026", "note": "Справка"}
        assert refused_by(house.staff.browser.post(f"/staff/{path}/", period)) == [rule]
    house.do(path, since="04.03.2026", until="05.03.2026", note="Справка банка")
    assert awaited(5) == []


def test_a_statement_made_during_its_day_does_not_complete_it(bank):
    bank(5, (), ДатаСоздания="05.03.2026", ВремяСоздания="12:00:00")
    assert (awaited(5, 11), len(awaited(5))) == ([], 1)


def test_a_real_installation_waits_for_every_account(bank, settings):
    bank(5, ())
    settings.SANDBOX = False
    assert len(awaited(5)) == BankAccount.objects.filter(book="clearing").count() - 1


def test_overlapping_statements_in_one_file_hold_each_payment_once(house, bank):
    purpose = PURPOSES["A"].format(house.register("buyer", "A"))
    line = house.payment("buyer", 100, purpose, ДатаПоступило="03.03.2026", Номер=7)
    parts = (
        statement([line], balances=(0, 100, 0, 100), ДатаНачала="03.03.2026", ДатаКонца=until)
        for until in ("03.03.2026", "04.03.2026")
    )
    assert house.staff.send(b"".join(parts))["warnings"] == []
    assert (house.balance("buyer", "A"), awaited(4)) == ((100, 100), [])


@pytest.mark.parametrize("head", [{}, {"ДатаКонца": "03.03.2026", "ДатаСоздания": "03.03.2026"}])
def test_a_statement_that_may_be_from_the_morning_does_not_close_its_day(house, bank, head):
    line = house.payment("buyer", 100, "Взнос", ДатаПоступило="03.03.2026")
    house.staff.send(statement([line], **head))
    assert ["Нет полной выписки" in each for each in awaited(3)] == [True]


def test_a_real_installation_needs_whole_days_where_no_balances_are_stated(bank, settings):
    bank(3, (), ДатаСоздания="03.03.2026", ВремяСоздания="11:00:00")
    bank(4, ())
    assert awaited(4) == []
    settings.SANDBOX = False
    assert any("нет выписки за 03.03.2026" in each for each in awaited(4))


def test_a_day_that_is_left_out_between_the_sections_of_one_file_is_flagged(house, bank):
    sections = "".join(
        f"СекцияРасчСчет\r\nДатаНачала={day}\r\nДатаКонца={day}\r\nРасчСчет={CLEARING_ACCOUNT}\r\n"
        f"НачальныйОстаток={balance}\r\nКонечныйОстаток={balance}\r\nКонецРасчСчет\r\n"
        for day, balance in (("02.03.2026", 100), ("04.03.2026", 150))
    )
    text = statement([]).decode("cp1251").replace("КонецФайла", f"{sections}КонецФайла")
    (warning,) = house.staff.send(text.encode("cp1251"))["warnings"]
    assert "следующий день начат с 150,00" in warning["message"]


def test_a_line_that_staff_dismiss_as_a_repeat_leaves_no_difference(house, bank):
    bank(2, (0, 100, 0, 100), 100)
    again = house.payment("buyer", 100, "Иначе записано", ДатаПоступило="02.03.2026", Номер=100)
    house.staff.send(statement([again]))
    repeat = Payment.objects.get(has_twin=True)
    house.do(f"clearing/payments/{repeat.pk}", outcome="dismissed", ground="Повтор")
    assert (bank(3, (100, 0, 0, 100)), "Сходится" in page(house)) == ("", True)


def test_staff_are_warned_of_a_deposit_for_a_day_that_was_taken_as_complete(house, bank):
    bank(2, ())
    line = house.payment("buyer", 100, "Взнос", ДатаПоступило="02.03.2026")
    (warning,) = house.staff.send(statement([line]))["warnings"]
    assert warning["code"] == "bank.after_closing"
