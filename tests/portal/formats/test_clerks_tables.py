"""Titles, footers and values as clerks write them. The offline check reads them all."""

from datetime import date
from decimal import Decimal
from itertools import combinations
from random import Random

import pytest

from otcregistry.documents import codes as lists
from otcregistry.documents.requests import REPORT
from portal.documents import kinds
from portal.documents.intake import offline
from portal.documents.intake.items import File
from portal.formats.declaring.declaration import value_of
from portal.formats.declaring.types import Choice, Date, Number, TaxNumber
from portal.formats.reading.tables import guessing
from portal.formats.values.spelling import show_number
from portal.wiring.registry import registry
from tests.support import otc, sheets, workbooks
from tests.support.accounts import NOW, codes

PRODUCTS = list(lists.PRODUCT_TYPES.labels)


def check(content):
    return offline.check(File("таблица", content), NOW.date())


def clean(report):
    return check(otc.xml(report))[0]["fields"]


def one(rows, write=sheets.text_table):
    (found,) = check(write(rows))
    return found


def retitled(report, **titles):
    header, row = sheets.lines([report])
    return [[titles.get(name, name) for name in header], row]


TITLES = {
    "ContractNumber": ["№ договора", "Договор №", "Номер внебиржевого договора"],
    "ContractDate": ["Дата договора (ДД.ММ.ГГГГ)", "Дата заключения внебиржевого договора"],
    "ContractorINN": [
        "ИНН лица, заключившего внебиржевой договор "
        "(национальный регистрационный номер для нерезидентов)"
    ],
    "PurchaserINN": [
        "ИНН приобретателя товара (национальный регистрационный номер для нерезидентов)",
        "ИНН/КПП покупателя",
    ],
    "PurchaserResidence": ["Признак резидента приобретателя товара, заключившего договор"],
    "ProductType": ["Тип товара (код)", "Тип товара (ProductType)"],
    "Price": [
        "Цена товара, приведенная к базису поставки, руб.",
        "Цена (руб.), с НДС",
        "Цена\nруб.",
    ],
    "Amount": ["количество товара, подлежащего отчуждению"],
    "AppendixNumber": ["№ доп. соглашения"],
    "TransportPrice": ["Стоимость транспортировки, ₽"],
}
WORDS = {
    "TransportType": {
        "1": ["ж/д", "ЖД", "посредством железнодорожного транспорта"],
        "4": ["труба"],
    },
    "DestinationState": {"RUS": ["Российская Федерация", "РФ"], "KOR": ["Республика Корея"]},
    "PurchaserResidence": {"1": ["резидент", "Да"]},
    "Affiliation": {"0": ["отсутствуют", "нет"]},
    "GasolineDeliveryCondition": {
        "3": ["франко-вагон станции отправления"],
        "9": ["франко-борт судна"],
    },
    "CoalGroup": {"3": ["уголь каменный, энергетический"]},
    "CoalFraction": {"4": ["О – орех (25 – 50 мм)"], "15": ["ОМСШ"]},
    "MazutMark": {"2": ["М100"]},
    "GasolineOctaneNumber": {"92": ["АИ-92"]},
    "GasolineEcoClass": {"5": ["K5"]},
    "CoalMark": {"Д": ["Д (длиннопламенный)"]},
    "ProductType": {"7": ["Сжиженные углеводородные газы"], "8": ["нефть"]},
}


@pytest.mark.parametrize(("name", "title"), [(n, t) for n, each in TITLES.items() for t in each])
def test_a_title(name, title):
    report = otc.report(AppendixNumber="1", AppendixDate="02.03.2026", TransportPrice="5")
    found = one(retitled(report, **{name: title}))
    assert (found["fields"], found["warnings"]) == (clean(report), [])


def test_words():
    for name, by_code in WORDS.items():
        for code, words in by_code.items():
            assert {str(value_of(REPORT.fields[name], each)) for each in words} == {code}, words


def test_no_two_fields_of_one_row_answer_to_one_title():
    whole = (each for kind in registry.kinds.values() for each in kind.tables)
    for layout in (*kinds.layouts(), *whole):
        variants = {each.name: at for at, group in REPORT.variants.items() for each in group.fields}
        for field in layout.titles.fields.values():
            for title in (field.name, field.label, *field.aliases, *field.titles):
                for pair in combinations(layout.titles.find(title).names, 2):
                    assert len({variants.get(each) for each in pair} - {None}) == 2, (title, pair)


@pytest.mark.parametrize(
    ("product", "title", "text"),
    [
        (1, "Price", "61 000 $"),
        (1, "Price", "61 тыс. руб."),
        (1, "Price", "61 руб./кг"),
        (1, "Цена без НДС", "61000"),
        (1, "Цена, USD/т", "610"),
        (1, "Amount", "120 000 кг"),
        (1, "Amount", "120 руб."),
        (1, "Количество, м3", "120"),
        (1, "Amount", "120 тыс. м3"),
        (10, "Amount", "20 000 т"),
        (10, "Цена, руб./т", "6100"),
    ],
)
def test_a_unit_that_is_not_the_field_s_is_an_error(product, title, text):
    name = "Amount" if title.startswith(("Amount", "Кол")) else "Price"
    rows = retitled(otc.report(product, **{name: text}), **{name: title})
    assert codes(one(rows)["errors"]) == [(name, "number.unit")]


def test_a_row_or_a_column_of_units_is_judged():
    header, row = sheets.lines([otc.report()])
    below = [{"Amount": "кг", "Price": "руб./т"}.get(name, "") for name in header]
    assert codes(one([header, below, row])["errors"]) == [("Amount", "number.unit")]
    above = one([["Цены указаны в тыс. руб., количество в тоннах"], header, row])
    assert codes(above["errors"]) == [("Price", "number.unit")]
    assert codes(one([[*header, "Вал."], [*row, "840"]])["errors"]) == [("Price", "number.unit")]
    beside = one([[*header, "Ед. изм.", "Валюта"], [*row, "т", "USD"]])
    assert (codes(beside["errors"]), beside["warnings"]) == ([("Price", "number.unit")], [])


def test_an_unknown_word_is_answered_with_the_allowed_words():
    found = one(sheets.lines([otc.report(TransportType="телега", DestinationState="Казакстан")]))
    transport, country = (each["message"] for each in found["errors"])
    assert all(label in transport for label in lists.TRANSPORT_TYPES.labels.values())
    assert "KAZ — Казахстан" in country


def test_separators_are_judged_by_the_whole_file():
    def amounts(write, *cells):
        found = check(write(sheets.lines([otc.report(Amount=a, Price=p) for a, p in cells])))
        return [codes(each["errors"]) or each["fields"]["Amount"] for each in found]

    refused, text = [("Amount", "number.ambiguous")], sheets.text_table
    assert amounts(text, ("120,345", "5.25"), ("1,200,000", "5")) == ["120345", "1200000"]
    assert amounts(text, ("120.345", "5,25"), ("1.200.000", "5")) == ["120345", "1200000"]
    assert amounts(text, ("120,345", "5"), ("1,200,000", "5")) == [refused, "1200000"]
    assert amounts(text, ("120,345", "5,25"), ("1,200,000", "5.25")) == [refused, "1200000"]
    assert amounts(text, ("120,345", "5,25"), ("1 200 000", "5")) == ["120.345", "1200000"]
    mixed = one(sheets.lines([otc.report(Amount="120,345", Price="5.25")]))
    assert codes(mixed["warnings"]) == [("Amount", "number.fraction")]
    assert amounts(sheets.xlsx, (120.345, 5), ("1.200.000,5", 5)) == [refused, "1200000.5"]


def test_a_row_that_may_be_a_deal_is_never_dropped_as_a_footer():
    header, named, short = sheets.lines(
        [otc.report(ENumber="Итого"), {"ENumber": "7", "Price": "5"}]
    )
    found = check(sheets.text_table([header, named, ["Итого:", "", "5"], short]))
    assert [bool(each["errors"]) for each in found] == [False, True]
    found = one([header, ["Продажи за март"], named, ["Итого по договору 5", "5"]])
    assert codes(found["warnings"]) == [(None, "sheet.remark_skipped")]


def test_an_unfinished_row_after_a_total_is_refused_and_a_bare_total_is_named():
    header, row = sheets.lines([otc.report()])
    found = check(sheets.text_table([header, row, ["Итого", "2 договора"], ["К-77", "26.02.2026"]]))
    assert [bool(each["errors"]) for each in found] == [False, True]
    assert codes(one([header, row, ["", "", "120"]])["warnings"]) == [
        (None, "sheet.remark_skipped")
    ]


def test_a_ditto_mark_or_a_dash_is_no_name():
    found = one(sheets.lines([otc.report(Basis='-"-', ContractNumber="—", GasolineType="-")]))
    assert codes(found["errors"]) == [
        ("ContractNumber", "field.required"),
        ("Basis", "sheet.ditto"),
    ]


def test_only_a_sure_guess_at_a_word_is_made():
    words = ["Газойль", "Масло дизельное", "Бензин прямогонный", "Бензин АИ-92-К5", "ДТ-Л-К5"]
    guesses = [guessing.word(REPORT.fields["ProductType"], each) for each in words]
    assert guesses == ["", "", "", "1", "2"]


def test_a_hidden_row_is_read_with_a_warning():
    found = check(workbooks.xlsx(sheets.lines([otc.report(), otc.report(6)]), hidden=[3]))
    assert [codes(each["warnings"]) for each in found] == [[], [(None, "sheet.hidden_row")]]


WRITERS = [
    sheets.text_table,
    lambda rows: sheets.text_table(rows, "\t", "utf-16"),
    workbooks.xlsx,
    workbooks.xls,
    sheets.ods,
    workbooks.html_table,
    workbooks.spreadsheet_ml,
    workbooks.xlsb,
]
FOOTERS = [
    [],
    [["Итого за март:", "", "", "1 200 т"]],
    [
        ["", "ВСЕГО", 12],
        [],
        ["Главный бухгалтер", "", "__________", "Примерова П. П.", "02.03.2026"],
    ],
    [["Руководитель ________ /Примеров/"], ["М.П."]],
]
SPLIT = {
    "ContractNumber": ("Договор", "№"),
    "ContractDate": ("Договор", "Дата"),
    "PurchaserName": ("Покупатель", "Наименование"),
    "PurchaserINN": ("Покупатель", "ИНН"),
}


def spelt(random, report, name, english):
    """Some way of writing the cell."""
    field, text = REPORT.fields[name], report.get(name, "")
    value, measure = value_of(field, text), "тыс. м3" if report["ProductType"] == "10" else "т"
    if value is None:
        return random.choice(["", "-", "—"]) if name in report else ""
    if isinstance(field.type, Date):
        return random.choice([text, value, value.isoformat()])
    if isinstance(field.type, Choice):
        words = WORDS.get(name, {}).get(text, ())
        return random.choice([text, field.show(value).upper(), field.type.option(value), *words])
    if isinstance(field.type, TaxNumber):
        return random.choice([text, f"{text}/770101001", f"{text} / 770101001"])
    if isinstance(field.type, Number) and isinstance(value, Decimal):
        unit = {"Price": " руб.", "Amount": f" {measure}"}.get(name, "")
        shown = f"{value.normalize():,f}" if english else show_number(value)
        return random.choice([float(value), text, shown, shown + unit])
    return text


def header_rows(random, names):
    fields = [REPORT.fields[name] for name in names]
    own = [random.choice([f.name, f.label, *f.aliases, *TITLES.get(f.name, ())]) for f in fields]
    rows = [own]
    if random.random() < 0.4:
        pairs = [SPLIT.get(name) or (title, "") for name, title in zip(names, own, strict=True)]
        tops, bottoms = zip(*pairs, strict=True)
        merged = [
            top * (at == 0 or top != tops[at - 1] or not bottoms[at]) for at, top in enumerate(tops)
        ]
        rows = [merged, list(bottoms)]
    if random.random() < 0.3:
        rows.append([{"Price": "руб.", "PriceDate": "ДД.ММ.ГГГГ"}.get(name, "") for name in names])
    if random.random() < 0.3:
        rows.append(list(range(1, len(names) + 1)))
    return rows


@pytest.mark.parametrize("seed", range(40))
def test_any_layout_gives_the_clean_values_or_names_the_cause(seed):
    random = Random(seed)
    reports = [
        otc.report(
            product,
            Price=random.choice(["61000.50", "950.25", "1234.56"]),
            Amount=random.choice(["1200000", "120.345", "120345", "60.5"]),
            DestinationState=random.choice(["", "RUS", "KOR"]),
        )
        for product in random.sample(PRODUCTS, 3)
    ]
    names = sheets.lines(reports)[0]
    if random.random() < 0.5:
        random.shuffle(names)
    english = random.random() < 0.3
    body = [[spelt(random, report, name, english) for name in names] for report in reports]
    above = random.choice([[], [["Сделки за март"], []], [["Период:", date(2026, 3, 1)]]])
    rows = [*above, *header_rows(random, names), *body, *random.choice(FOOTERS)]
    found = check(WRITERS[seed % len(WRITERS)](rows))
    for report, each in zip(reports, found, strict=True):
        assert {code for _, code in codes(each["errors"])} <= {"number.ambiguous"}
        assert {code for _, code in codes(each["warnings"])} <= {
            "number.fraction",
            "number.thousands",
        }
        named = {name for name, _ in codes(each["errors"] + each["warnings"])}
        wrong = {name for name, value in clean(report).items() if each["fields"].get(name) != value}
        assert wrong <= named
