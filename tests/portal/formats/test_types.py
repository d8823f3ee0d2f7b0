from datetime import date
from decimal import Decimal

import pytest

from portal.formats.declaring.types import Choice, Choices, Date, Number, TaxNumber, Text, flag
from portal.formats.problems import Refusal
from portal.formats.values.spelling import show_number

MONEY, TONNES, WHOLE = Number(18, 2), Number(18, 4), Number()
DEGREES = Number(18, 2, signed=True, mark="N")
MARKS = Choices(Choice({"К": "коксовый", "КО": "коксовый отощенный", "Т": "тощий"}), 50)
FUEL = Choice({1: "ТС-1", 2: "Реактивное топливо"})
DAY = date(2026, 2, 26)


def refusal(read, text):
    with pytest.raises(Refusal) as caught:
        read(text)
    return caught.value.problem.code


@pytest.mark.parametrize(("type", "text", "value"), [
    (MONEY, "61000,5", Decimal("61000.50")), (MONEY, "007.100", Decimal("7.10")), (MONEY, "0", 0),
    (TONNES, "99999999999999,9999", Decimal("99999999999999.9999")), (WHOLE, "30.0", 30),
    (DEGREES, "-32", Decimal(-32)), (DEGREES, "N", "N"), (Date(), "26.02.2026", DAY),
    (Date(), "01.01.0001", None), (Date(), "30.12.1899", None), (FUEL, "02", 2),
    (MARKS, "К , КО", "К,КО"),
])  # fmt: skip
def test_the_regulations_spellings(type, text, value):
    assert type.parse(text) == value


@pytest.mark.parametrize(
    ("type", "text", "code"),
    [
        (MONEY, "61 000", "number.spelling"),
        (MONEY, "1e3", "number.spelling"),
        (MONEY, "+1", "number.spelling"),
        (MONEY, "١٢", "number.spelling"),
        (MONEY, ",", "number.spelling"),
        (MONEY, "NaN", "number.spelling"),
        (MONEY, "1.005", "number.places"),
        (MONEY, "-1", "number.negative"),
        (MONEY, "1" * 17, "number.digits"),
        (WHOLE, "1,5", "number.spelling"),
        (DEGREES, "n", "number.spelling"),
        (Number(positive=True), "0,0", "number.zero"),
        (Date(), "2026-02-26", "date.spelling"),
        (Date(), "26.02.2026 г.", "date.spelling"),
        (Date(), "31.02.2026", "date.impossible"),
        (FUEL, "3", "code.unknown"),
        (FUEL, "ТС-1", "code.unknown"),
        (MARKS, "К,К", "code.repeated"),
        (MARKS, "K", "code.unknown"),
        (Text(3), "абвг", "text.too_long"),
        (Text(9), "а\0б", "text.unprintable"),
        (Text(9, spaces=False), "1 2", "text.spaces"),
        (Text(9), "\ufffd\ufffd", "text.letters_lost"),
    ],
)
def test_other_spellings_are_refused_in_xml(type, text, code):
    assert refusal(type.parse, text) == code


@pytest.mark.parametrize(
    ("type", "text", "value"),
    [
        *(
            (MONEY, text, Decimal("1234.5"))
            for text in ("1 234,50", "1\u00a0234,5", "1,234.50", "1.234,50", "1'234.5")
        ),
        (MONEY, "1,234,567", 1234567),
        (TONNES, "120,125", Decimal("120.125")),
        (MONEY, "1.5E+3", 1500),
        (MONEY, "6,100050e4", Decimal("61000.5")),
        (Number(18, 6), "1E-05", Decimal("0.00001")),
        (WHOLE, "1.234567890123E+12", 1234567890123),
        (TaxNumber(50), "9.900000017E9", "9900000017"),
        (DEGREES, "+25", 25),
        (DEGREES, "−5", -5),
        (DEGREES, "n", "N"),
        *(
            (Date(), text, DAY)
            for text in (
                "2026-02-26",
                "26.2.26",
                "26/02/2026",
                "2/26/2026",
                "26.02.2026 0:00:00",
                "26.02.2026г.",
                "26 февраля 2026 г.",
                "26-фев-26",
                "2026-02-26T00:00:00",
                "20260226",
                "26-Feb-2026",
                "2026-02-26T00:00:00+03:00",
                "2026-02-26T00:00:00.000Z",
                "46079",
            )
        ),
        (FUEL, "реактивное  ТОПЛИВО", 2),
        (FUEL, "TC-1", 1),
        (MARKS, "тощии\u0306", "Т"),
        (FUEL, "1 — ТС-1", 1),
        (flag("есть", "нет его"), "Да", 1),
        (Date(), ".  .", None),
        (MARKS, "ko; T", "КО,Т"),
        (Text(12, spaces=False), "77 07", "7707"),
    ],
)
def test_what_people_type(type, text, value):
    assert type.parse(type.tidy(text)) == value


@pytest.mark.parametrize(("type", "text", "code"), [
    (MONEY, "61,000", "number.ambiguous"), (MONEY, "61.000", "number.ambiguous"),
    (MONEY, "6 1000", "number.spelling"), (Date(), "01/02/2026", "date.ambiguous"),
    (Text(50), "3,73E+17", "text.digits_lost"), (WHOLE, "1,23457E+11", "text.digits_lost"),
    (TaxNumber(50), "9.9E9", "text.digits_lost"), (MONEY, "1E-05", "number.places"),
])  # fmt: skip
def test_what_is_ambiguous_is_not_guessed(type, text, code):
    assert refusal(lambda text: type.parse(type.tidy(text)), text) == code


def test_numbers_are_shown_the_russian_way():
    assert show_number(Decimal("1234567.89"), 2) == "1\u00a0234\u00a0567,89"
    assert show_number(Decimal("12000.0000")) == "12\u00a0000"
