"""The code lists of Table 1 and Appendix 08."""

import csv
from collections.abc import Iterable

from otcregistry.rules.products import Product
from portal.formats.types import Choice, flag
from portal.resources import FIXTURES


def _listed(name: str) -> dict[str, str]:
    with (FIXTURES / "otc" / f"{name}.csv").open(encoding="utf-8") as file:
        return {row["code"]: row["label"] for row in csv.DictReader(file)}


def _numbered(labels: Iterable[str], words: dict[str, int] | None = None) -> Choice:
    return Choice(dict(enumerate(labels, 1)), words=words or {})


PRODUCT_TYPES = Choice(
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
    words={"Сжиженный углеводородный газ": Product.LPG.value},
)

# Appendix 08 misprints two ISO codes.
COUNTRIES = Choice(_listed("countries"), aliases={"CKK": "CCK", "LYB": "LBY"}, words={"РФ": "RUS"})
DELIVERY_CONDITIONS = _numbered(
    _conditions := list(_listed("delivery_conditions").values()),
    words={label[:3]: code for code, label in enumerate(_conditions, 1) if label[:3].isupper()},
)

RESIDENCE = flag("резидент РФ", "нерезидент РФ")
INTERDEPENDENCY = flag("являются взаимозависимыми лицами", "не являются взаимозависимыми лицами")
AFFILIATION = flag("являются аффилированными лицами", "не являются аффилированными лицами")
DISCOUNT = flag("основания присутствуют", "основания отсутствуют")
BUDGET_PAYMENT = flag(
    "оплата за счет бюджетных средств", "оплата без использования бюджетных средств"
)

TRANSPORT_TYPES = _numbered((
    "ж/д транспорт", "автотранспорт", "водный транспорт", "трубопроводный транспорт",
    "авиатранспорт", "резервуар", "в бак/крыло/борт", "конвейерный транспорт",
))  # fmt: skip

PAYMENT_TERMS = _numbered(("платеж по факту отгрузки", "отсрочка платежа", "предоплата"))
PAYMENT_WITH_DAYS = (2, 3)

SHIPMENT_PLACE_TYPES = _numbered((
    "нефтеперерабатывающий завод", "предприятие нефтепродуктообеспечения",
    "железнодорожная станция", "перевалочный терминал для отгрузки водным транспортом",
    "линейная производственно-диспетчерская станция", "АЗС", "нефтебаза",
), words={"НПЗ": 1, "ЛПДС": 5})  # fmt: skip

DIESEL_GRADES = _numbered((
    *(f"Сорт {letter}" for letter in "ABCDEF"), *(f"Класс {number}" for number in range(5)),
    "Нормативным документом не регламентируется", "Несколько сортов/классов",
))  # fmt: skip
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
MAZUT_ASH = _numbered(("Зольный", "Малозольный", "Нет в условном обозначении"))

COAL_CONCENTRATIONS = _numbered((
    "уголь необогащенный", "уголь обогащенный",
    "побочный продукт (промпродукт, отсев, шлам, угольные брикеты)",
))  # fmt: skip
COAL_GROUPS = _numbered((
    "антрацит", "уголь для коксования",
    "уголь каменный энергетический", "уголь бурый энергетический",
))  # fmt: skip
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
    words={word: code for code, words in enumerate(_FRACTIONS, 1) for word in words if word},
)
