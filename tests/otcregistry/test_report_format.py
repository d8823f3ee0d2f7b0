"""Table 1 of Appendix 02."""

from datetime import date

import pytest

from otcregistry.documents import codes as lists
from otcregistry.documents.requests import REPORT
from otcregistry.rules import error_message
from portal.documents.intake.items import File
from portal.documents.intake.unpacking import Unpacker
from tests.support import otc


def read(content):
    (item,) = Unpacker().unpack(File("report.xml", content))
    return item.kind.format.read(item.content, date(2026, 3, 2))


def errors(product=1, **changes):
    return [
        (each.field, each.code) for each in read(otc.xml(otc.report(product, **changes))).errors
    ]


def test_the_size_of_the_table_and_its_lists():
    own = {product: len(group.fields) for product, group in REPORT.variants.items()}
    assert own == {1: 12, 2: 18, 3: 10, 4: 13, 5: 9, 6: 20, 7: 4, 11: 9}
    assert len(REPORT.fields) == 129
    sizes = {"PRODUCT_TYPES": 10, "COUNTRIES": 255, "DELIVERY_CONDITIONS": 35, "COAL_FRACTIONS": 27}
    sizes |= {"MAZUT_MARKS": 25, "COAL_MARKS": 16, "DIESEL_GRADES": 13, "JET_MARKS": 9}
    assert {name: len(getattr(lists, name).labels) for name in sizes} == sizes


@pytest.mark.parametrize("product", lists.PRODUCT_TYPES.labels)
def test_every_element_must_be_present_even_if_empty(product):
    assert errors(product) == []
    for name in otc.report(product):
        assert errors(product, **{name: None}) == [(name, "field.missing")]


@pytest.mark.parametrize(
    ("product", "changes", "field", "code"),
    [
        (1, {"EDate": "03.03.2026"}, "EDate", "date.future"),
        (1, {"ProductType": "9"}, "ProductType", "code.unknown"),
        (1, {"ContractDate": "01.01.0001"}, "ContractDate", "field.required"),
        (1, {"AppendixNumber": "1"}, "AppendixDate", "field.needed_with"),
        (1, {"AppendixDate": "01.03.2026"}, "AppendixNumber", "field.needed_with"),
        (1, {"ExtraDocument": "Инвойс"}, "ExtraDocumentDate", "field.needed_with"),
        (1, {"ExtraDocumentDate": "01.03.2026"}, "ExtraDocument", "field.needed_with"),
        (1, {"ManufacturerINN": ""}, "ManufacturerINN", "field.needed_when"),
        (1, {"PurchaserINN": "99 00"}, "PurchaserINN", "text.spaces"),
        (1, {"TransportPriceDate": "01.03.2026"}, "TransportPriceDate", "field.empty_without"),
        (1, {"Price": "-1"}, "Price", "number.negative"),
        (1, {"DestinationState": "rus"}, "DestinationState", "code.unknown"),
        (1, {"GasolineOctaneNumber": "0"}, "GasolineOctaneNumber", "number.zero"),
        (1, {"GasolineDiscount": "1"}, "GasolineDiscountReason", "field.needed_when"),
        (3, {"JetDiscountReason": "Указ"}, "JetDiscountReason", "field.empty_when"),
        (7, {"LPGDiscountReason": "Указ"}, "LPGDiscountReason", "field.empty_when"),
        (4, {"MazutPaymentDelay": ""}, "MazutPaymentDelay", "field.needed_when"),
        (5, {"PetrolProductPaymentTerms": "1"}, "PetrolProductPaymentDelay", "field.empty_when"),
        (
            11,
            {"MarineDieselExtraServicePrice": "-1"},
            "MarineDieselExtraServicePrice",
            "number.negative",
        ),
        (2, {"DieselMaxFlashTemperature": "39"}, "DieselMinFlashTemperature", "range.reversed"),
        (6, {"CoalDiscount": "1"}, "CoalDiscountReason", "field.needed_when"),
        (6, {"CoalMinAshContent": "17"}, "CoalMinAshContent", "range.reversed"),
        (6, {"CoalMaxVolatile": "0"}, "CoalMaxVolatile", "number.zero"),
        (6, {"CoalGroup": "2"}, "CoalMinPlast", "field.needed_when"),
        (6, {"CoalMinPlast": "17"}, "CoalMinPlast", "field.empty_when"),
        (6, {"CoalMaxPlast": "25"}, "CoalMaxPlast", "field.empty_when"),
        (6, {"CoalMark": "Ж,Ж"}, "CoalMark", "code.repeated"),
    ],
)
def test_conditions(product, changes, field, code):
    assert errors(product, **changes) == [(field, code)]


@pytest.mark.parametrize(
    ("changes", "fields"),
    [
        (
            {"DieselGrade": "12", "DieselFilterTemperature": "N"},
            ["DieselGrade", "DieselSolidTemperature", "DieselFilterTemperature"],
        ),
        (
            {"DieselMinFlashTemperature": ""},
            ["DieselMinFlashTemperature", "DieselMaxFlashTemperature"],
        ),
    ],
)
def test_diesel_needs_one_of_several_values(changes, fields):
    assert errors(2, **changes) == [(field, "field.none_defined") for field in fields]


@pytest.mark.parametrize(("product", "changes"), [
    (1, {"PurchaserResidence": "0", "PurchaserINN": ""}), (1, {"Amount": "0"}),
    (1, {"CoalMark": "?", "Comment": "чужие элементы"}), (1, {"DestinationState": "XXX"}),
    (2, {"DieselGrade": "12"}), (6, {"CoalMinPlast": "0"}), (6, {"CoalDiscountReason": "Указ"}),
    (2, {"DieselMinFlashTemperature": None, "DieselFlashTemperatureMin": "40"}),
])  # fmt: skip
def test_what_is_allowed(product, changes):
    assert errors(product, **changes) == []


@pytest.mark.parametrize(("printed", "iso"), [("CKK", "CCK"), ("LYB", "LBY")])
def test_misprinted_countries(printed, iso):
    assert lists.COUNTRIES.parse(printed) == lists.COUNTRIES.parse(iso) == iso


def test_misprinted_roots_and_blank_lines_before_the_declaration():
    assert read(b"\r\n\r\n" + otc.xml(otc.report(), "OTCCContractReport")).errors == []
    undo = otc.xml({**otc.header(), "OTCCContractID": "5"}, "OTContractUndoRequest")
    assert read(undo).values["OTCContractID"] == 5


@pytest.mark.parametrize(
    ("extra", "code"),
    [(b"<Basis>1</Basis><Basis>1</Basis>", "xml.repeated"), (b"<Basis><a/></Basis>", "xml.nested")],
)
def test_an_element_holds_one_value(extra, code):
    content = otc.xml(otc.report(Basis=None)).replace(b"<Price>", extra + b"<Price>")
    assert [(each.field, each.code) for each in read(content).errors] == [("Basis", code)]


def test_the_label_of_the_encoding_is_not_believed():
    mislabelled = otc.xml(otc.report(), encoding="cp1251").replace(b"cp1251", b"utf-8")
    assert read(mislabelled).values["Basis"] == "ст. Примерская"


def test_a_long_error_message_still_names_every_field():
    names = list(otc.report(6))
    message = error_message.compose([(name, "очень; длинно " * 20) for name in names])
    assert len(message) <= 4000
    assert [part.partition(":")[0] for part in message.split("; ")] == names
