"""What stands above, below and between a table's rows, and text in a wrong encoding."""

import pytest

from otcregistry.documents.requests import REPORT
from portal.formats.reading.tables import guessing
from portal.wiring.registry import registry
from tests.portal.formats.test_clerks_tables import check, clean, one, retitled
from tests.support import otc, sheets
from tests.support.accounts import codes


def test_a_deal_that_was_sorted_above_the_header_is_not_lost():
    header, first, second = sheets.lines([otc.report(), otc.report(6)])
    for rows in ([first, header, second], [first, second, header]):
        assert codes(one(rows)["errors"]) == [(None, "sheet.row_above_header")]


@pytest.mark.parametrize(
    ("line", "name"),
    [
        (["Единица измерения: кг"], "Amount"),
        (["Отчет за март, тыс. т"], "Amount"),
        (["Примечание: количество указано в кг"], "Amount"),
        (["Валюта: USD"], "Price"),
        (["(тыс. руб.)"], "Price"),
        (["Цены без НДС"], "Price"),
        (["Договоры на сумму свыше 100 тыс. руб."], None),
        (["Исполнитель: Примерова, Л."], None),
    ],
)
def test_a_unit_in_a_line_above_or_below_the_table_is_judged(line, name):
    rows = sheets.lines([otc.report()])
    for table in ([line, *rows], [*rows, [], line]):
        assert codes(one(table)["errors"]) == ([(name, "number.unit")] if name else [])


def test_a_repeated_header_brings_its_own_units():
    first = retitled(otc.report(), Amount="Количество, т")
    header, row = retitled(otc.report(), Amount="Количество, кг")
    below = ["кг" if "кг" in each else "" for each in header]
    for second in ([header, row], [first[0], below, row]):
        found = check(sheets.text_table([*first, [], *second]))
        assert [codes(each["errors"]) for each in found] == [[], [("Amount", "number.unit")]]


def test_a_price_of_transport_under_two_titles_is_not_the_price_of_goods():
    names, row = sheets.lines([report := otc.report(TransportPrice="5")])
    upper, lower = {"TransportPrice": "Транспортировка"}, {"TransportPrice": "Цена"}
    found = one([[upper.get(n, n) for n in names], [lower.get(n, "") for n in names], row])
    assert (found["fields"], found["warnings"]) == (clean(report), [])


@pytest.mark.parametrize(
    "footer",
    [
        [["Итого", 1200], ["Исполнитель: Примерова", "тел.", "8 495 000-00-00"]],
        [["Директор", "Примеров П. П."], ["Тел.", 84950000000]],
        [["Итого", 1200], ["Страница", 1]],
        [["Итого", "Бензин", 1200], ["В том числе НДС", 12000]],
        [["П-17/26 Итог", 1200]],
    ],
)
def test_a_footer_with_figures(footer):
    assert one([*sheets.lines([otc.report()]), *footer])["errors"] == []


@pytest.mark.parametrize("encoding", ["mac_cyrillic", "iso8859_5"])
def test_a_rare_code_page(encoding):
    report = {name: text.replace("«", "").replace("»", "") for name, text in otc.report().items()}
    (found,) = check(sheets.text_table(sheets.lines([report]), ";", encoding))
    assert found["fields"] == clean(report)


@pytest.mark.parametrize(
    ("text", "code"),
    [("ст. Новая".encode().decode("cp1251"), "text.letters_lost"), ("########", "sheet.formula")],
)
def test_garbage_is_not_taken_for_text(text, code):
    assert codes(one(sheets.lines([otc.report(Basis=text)]))["errors"]) == [("Basis", code)]


def test_more_usual_spellings():
    report = otc.report(Price="61000.50", DestinationState="RUS", GasolineEcoClass="5")
    typed = {"Price": "61 000 руб. 50 коп.", "DestinationState": 643, "GasolineEcoClass": "Евро-5"}
    assert one(retitled(report | typed, Amount="Объем, тонн"))["fields"] == clean(report)


def test_a_price_without_vat_is_told_to_include_it():
    (error,) = one(retitled(otc.report(), Price="Цена без НДС"))["errors"]
    assert "вместе с НДС" in error["message"]


def test_a_guess_heeds_units_and_denials():
    kind = registry.kinds[REPORT.code]
    header = ["Цена без НДС", "Цена с НДС", "Кол-во вагонов", "Вес нетто"]
    guessed = guessing.columns(kind.layout, header, [["1"]] * 4, kind.sheet.synonyms)
    assert guessed == {1: "Price", 3: "Amount"}
    assert guessing.word(REPORT.fields["TransportType"], "не ж/д") == ""


@pytest.mark.parametrize("buyer", ["ООО Итог", "Телефон Сервис"])
def test_a_buyer_named_like_a_footer_keeps_its_row(buyer):
    header = ["Покупатель", "OTCContractID", "TransportPrice"]
    assert len(check(sheets.text_table([header, ["ООО Пример", 1, 900], [buyer, 2, 1500]]))) == 2
