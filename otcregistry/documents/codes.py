"""Declares the code lists of Table 1 and Appendix 08."""

import csv
from collections.abc import Iterable, Mapping
from typing import Any

from otcregistry.rules.products import Product
from portal.formats.declaring.types import Choice, flag
from portal.resources import FIXTURES


def _read_fixture(name: str) -> dict[str, str]:
    with (FIXTURES / "otc" / f"{name}.csv").open(encoding="utf-8") as file:
        return {row["code"]: row["label"] for row in csv.DictReader(file)}


def _numbered(labels: Iterable[str], words: dict[str, int] | None = None) -> Choice[int]:
    """Makes a list whose codes count from 1 in the order of the labels."""
    return Choice(dict(enumerate(labels, 1)), words=words or {})


def _words(by_code: Mapping[Any, str]) -> dict[str, Any]:
    """Maps to each code the words that clerks and Appendix 01 use for it, given with semicolons."""
    return {word: code for code, words in by_code.items() for word in words.split("; ")}


PRODUCT_TYPES = Choice[int](
    {
        Product.GASOLINE.value: "Бензин автомобильный",
        Product.DIESEL.value: "Дизельное топливо",
        Product.JET.value: "Топливо для реактивных двигателей",
        Product.MAZUT.value: "Мазут",
        Product.OTHER_OIL.value: "Прочие нефтепродукты",
        Product.COAL.value: "Уголь",
        Product.LPG.value: "СУГ",
        Product.CRUDE.value: "Нефть сырая",
        Product.GAS.value: "Газ природный",
        Product.MARINE.value: "Топливо судовое (кроме флотского мазута)",
    },
    words=_words({
        Product.GASOLINE.value: "бензин; автобензин; АИ",
        Product.DIESEL.value: "ДТ; дизтопливо; дизель",
        Product.JET.value: "авиакеросин; реактивное топливо",
        Product.MAZUT.value: "мазут топочный",
        Product.LPG.value: "сжиженный углеводородный газ; газ сжиженный",
        Product.CRUDE.value: "нефть",
        Product.MARINE.value: "судовое топливо",
    }),
)  # fmt: skip

# Appendix 08 misprints two ISO codes.
COUNTRIES = Choice(
    _read_fixture("countries"),
    aliases={"CKK": "CCK", "LYB": "LBY"},
    words=_words({
        "RUS": "РФ; Российская Федерация; RU; Russia; 643",
        "BLR": "Республика Беларусь; Белоруссия; BY",
        "KAZ": "Республика Казахстан; KZ",
        "KGZ": "Кыргызстан; Киргизия; Кыргызская Республика; Киргизская Республика",
        "ARM": "Республика Армения",
        "UZB": "Республика Узбекистан",
        "TJK": "Республика Таджикистан",
        "MDA": "Молдова; Молдавия; Республика Молдова",
        "CHN": "КНР; Китайская Народная Республика",
        "KOR": "Южная Корея",
        "TUR": "Турецкая Республика",
        "USA": "США",
        "ARE": "ОАЭ",
    }),
)  # fmt: skip
_CONDITIONS = list(_read_fixture("delivery_conditions").values())
# A label that starts with an Incoterms code, such as FCA, may be typed as that code alone.
DELIVERY_CONDITIONS = _numbered(
    _CONDITIONS,
    words={label[:3]: code for code, label in enumerate(_CONDITIONS, 1) if label[:3].isupper()}
    | _words({5: "самовывоз ж/д транспортом", 9: "франко-борт судна"}),
)

_GROUNDS = _words({
    1: "есть; имеются; имеется; наличие; наличие оснований; основания имеются",
    0: "отсутствуют; отсутствует; отсутствие; отсутствие оснований; не имеется; оснований нет",
})  # fmt: skip
RESIDENCE = flag("резидент РФ", "нерезидент РФ", {"резидент": 1, "нерезидент": 0})
INTERDEPENDENCY = flag(
    "являются взаимозависимыми лицами",
    "не являются взаимозависимыми лицами",
    _GROUNDS | _words({1: "являются; взаимозависимы", 0: "не являются; не взаимозависимы"}),
)
AFFILIATION = flag(
    "являются аффилированными лицами",
    "не являются аффилированными лицами",
    _GROUNDS | _words({1: "являются; аффилированы", 0: "не являются; не аффилированы"}),
)
DISCOUNT = flag("основания присутствуют", "основания отсутствуют", _GROUNDS)
BUDGET_PAYMENT = flag(
    "оплата за счет бюджетных средств",
    "оплата без использования бюджетных средств",
    _words({1: "за счет бюджетных средств", 0: "без использования бюджетных средств"}),
)

TRANSPORT_TYPES = _numbered((
    "ж/д транспорт", "автотранспорт", "водный транспорт", "трубопроводный транспорт",
    "авиатранспорт", "резервуар", "в бак/крыло/борт", "конвейерный транспорт",
), _words({
    1: "ж/д; жд; вагон; ж.д.; ж.-д.; жд транспорт; железная дорога; железнодорожный; "
    "железнодорожный транспорт; посредством железнодорожного транспорта",
    2: "авто; автоцистерна; машина; а/м; а/т; автомобильный; автомобильный транспорт; "
    "посредством автомобильного транспорта",
    3: "водный; морской транспорт; речной транспорт; посредством водного транспорта",
    4: "трубопровод; трубопроводный; труба; посредством трубопроводного транспорта",
    5: "авиа; воздушный; воздушный транспорт; воздушные перевозки; посредством воздушных перевозок",
    8: "конвейер; конвейерный",
}))  # fmt: skip

PAYMENT_TERMS = _numbered(
    ("платеж по факту отгрузки", "отсрочка платежа", "предоплата"),
    _words({1: "по факту; по факту отгрузки; оплата по факту отгрузки", 2: "отсрочка", 3: "аванс"}),
)
PAYMENT_WITH_DAYS = (2, 3)

SHIPMENT_PLACE_TYPES = _numbered((
    "нефтеперерабатывающий завод", "предприятие нефтепродуктообеспечения",
    "железнодорожная станция", "перевалочный терминал для отгрузки водным транспортом",
    "линейная производственно-диспетчерская станция", "АЗС", "нефтебаза",
), _words({1: "НПЗ", 3: "ж/д станция", 4: "перевалочный терминал", 5: "ЛПДС"}))  # fmt: skip

DIESEL_GRADES = _numbered((
    *(f"Сорт {letter}" for letter in "ABCDEF"), *(f"Класс {number}" for number in range(5)),
    "Нормативным документом не регламентируется", "Несколько сортов/классов",
), {letter: code for code, letter in enumerate("ABCDEF", 1)})  # fmt: skip
DIESEL_GRADE_UNDEFINED = 12

_OTHER_MARK = "Иная марка, не перечисленная в списке"
JET_MARKS = _numbered(
    (_OTHER_MARK, "ТС-1", "Т-1", "Т-1С", "Т-2", "РТ", "Т-6", "Т-8В", "ТС/РТ (смесь марок)"),
    words={"ТС/РТ": 9},
)
MAZUT_MARKS = _numbered((
    _OTHER_MARK, "М-100", "М-40", "ТКМ-16", "Мазут крекинговый", "Ф-5", "Ф-12",
    "ИФО-30", "ИФО-180", "ИФО-380", "RMC 10", "RMF 25", "RMA 35", "RMA 10", "RMB 30", "RMD 80",
    "RME 180", "RMG 180", "RMG 380", "RMG 500", "RMG 700", "RMK 380", "RMK 500", "RMK 700",
    "ИФО-500",
))  # fmt: skip
MAZUT_ASH = _numbered(
    ("Зольный", "Малозольный", "Нет в условном обозначении"), {"зольность": 1, "малозольность": 2}
)

COAL_CONCENTRATIONS = _numbered((
    "уголь необогащенный", "уголь обогащенный",
    "побочный продукт (промпродукт, отсев, шлам, угольные брикеты)",
), _words({
    1: "необогащенный", 2: "обогащенный",
    3: "побочный продукт; промпродукт; отсев; шлам; угольные брикеты",
}))  # fmt: skip
COAL_GROUPS = _numbered((
    "антрацит", "уголь для коксования",
    "уголь каменный энергетический", "уголь бурый энергетический",
), _words({
    2: "коксующийся; уголь коксующийся", 3: "каменный энергетический", 4: "бурый энергетический",
}))  # fmt: skip
COKING_COAL = (2,)
COAL_MARKS = Choice({
    "Б": "бурый", "Д": "длиннопламенный", "ДГ": "длиннопламенный газовый", "Г": "газовый",
    "ГЖО": "газовый жирный отощенный", "ГЖ": "газовый жирный", "Ж": "жирный",
    "КЖ": "коксовый жирный", "К": "коксовый", "КО": "коксовый отощенный",
    "КС": "коксовый слабоспекающийся", "ОС": "отощенный спекающийся", "ТС": "тощий спекающийся",
    "СС": "слабоспекающийся", "Т": "тощий", "А": "антрацит",
})  # fmt: skip

_FRACTIONS = (
    ("Р", "0-200(300)"), ("П", "100-200(300)"), ("К", "50-100"), ("О", "25-50"), ("М", "13-25"),
    ("С", "6-13"), ("Ш", "0-6"), ("ПК", "50-200(300)"), ("ПКО", "25-200(300)"),
    ("ПКОМ", "13-200(300)"), ("КО", "25-100"), ("КОМ", "13-100"), ("ОМ", "13-50"), ("ОМС", "6-50"),
    ("ОМСШ", "0-50"), ("МС", "6-25"), ("МСШ", "0-25"), ("СШ", "0-13"), ("КОМСШ", "0-100"),
    ("", "0-20"), ("", "20-50"), ("", "25-60"), ("", "40-60"), ("", "0-75"), ("", "60-130"),
    ("", "63-200"), ("", "20-80"),
)  # fmt: skip
COAL_FRACTIONS = _numbered(
    (f"{letters or 'Фракция'} {size} мм" for letters, size in _FRACTIONS),
    words={word: code for code, words in enumerate(_FRACTIONS, 1) for word in words if word}
    | {f"{size} мм": code for code, (_, size) in enumerate(_FRACTIONS, 1)}
    | _words({
        1: "рядовой; Р – рядовой; Р – рядовой (любого размера)",
        2: "плитный; П – плитный; П – плитный (> 100 мм)",
        3: "крупный; К – крупный; К – крупный (50 – 100 мм)",
        4: "орех; О – орех; О – орех (25 – 50 мм)",
        5: "мелкий; М – мелкий; М – мелкий (13 – 25 мм)",
        6: "семечко; С – семечко; С – семечко (6 – 13 мм)",
        7: "штыб; Ш – штыб; Ш – штыб (0 – 6 мм)",
    }),
)  # fmt: skip
