"""Declares each product type's further fields (Table 1). Crude oil and natural gas have none."""

from dataclasses import replace

from otcregistry.documents import codes
from otcregistry.rules.products import Product
from portal.formats.declaring.conditions import AnyDefined, EmptyUnless, Range, RequiredWhen
from portal.formats.declaring.declaration import Condition, Group
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Choices, Number, Text
from portal.formats.values import units

_NOT_DEFINED = "N"
_TEMPERATURE = Number(18, 2, signed=True, units=(units.CELSIUS,))
_TEMPERATURE_OR_N = Number(18, 2, signed=True, mark=_NOT_DEFINED, units=(units.CELSIUS,))
_IF_UNREGULATED = "если нормативный документ этого не определяет."


def _title(product: Product) -> str:
    return f"Дополнительные параметры: {codes.PRODUCT_TYPES.labels[product]}"


def _discount(prefix: str) -> tuple[Field, Field]:
    return (
        Field(
            f"{prefix}Discount", "Наличие оснований для льготного ценообразования", codes.DISCOUNT
        ),
        Field(
            f"{prefix}DiscountReason",
            "Основания для льготного ценообразования",
            Text(500),
            required=False,
            hint="Реквизиты нормативного акта. Заполняется, когда основания есть.",
        ),
    )


def _only_when(field: Field, other: Field, codes: tuple[int, ...]) -> tuple[Condition, ...]:
    """Requires a field when `other` has one of these codes, and forbids it otherwise."""
    return RequiredWhen(field, other, codes), EmptyUnless(field, other, codes)


def _oil(
    product: Product, prefix: str, *specific: Field, conditions: tuple[Condition, ...] = ()
) -> Group:
    """Declares the fields that all oil products have, around those `specific` to this one."""
    discount, reason = _discount(prefix)
    terms = Field(
        f"{prefix}PaymentTerms",
        "Условия оплаты",
        codes.PAYMENT_TERMS,
        titles=("Условия оплаты нефтепродуктов", "Сведения об условиях оплаты нефтепродуктов"),
    )
    days = Field(
        f"{prefix}PaymentDelay",
        "Отсрочка платежа/предоплата (срок, дней)",
        Number(units=(units.DAY,)),
        required=False,
        hint="Заполняется при отсрочке и предоплате; 0, если срок не ограничен.",
        titles=("Отсрочка", "Отсрочка платежа"),
    )
    fields = (
        discount,
        reason,
        Field(
            f"{prefix}RegulatoryDocument",
            "Нормативный документ, устанавливающий требования "
            "к выпускаемым в оборот нефтепродуктам",
            Text(500),
        ),
        *specific,
        Field(
            f"{prefix}PricingMethod",
            "Способ формирования цены",
            Text(500),
            hint="Например: фиксированная цена, формула, скидка или надбавка.",
        ),
        terms,
        days,
        Field(
            f"{prefix}ExtraServicePrice",
            "Стоимость доп. услуг (руб.)",
            Number(18, 2, money=True, mark=_NOT_DEFINED),
            hint="Слив и налив. Латинская N, если стоимость нельзя определить.",
        ),
        Field(
            f"{prefix}ShipmentPlaceType",
            "Тип места отгрузки",
            codes.SHIPMENT_PLACE_TYPES,
            titles=("Сведения о месте отгрузки нефтепродуктов",),
        ),
        Field(
            f"{prefix}DeliveryCondition",
            "Условия поставки",
            codes.DELIVERY_CONDITIONS,
            titles=("Условия поставки нефтепродуктов",),
        ),
    )
    shared = (
        *_only_when(reason, discount, (1,)),
        *_only_when(days, terms, codes.PAYMENT_WITH_DAYS),
    )
    return Group(_title(product), fields, (*shared, *conditions))


def _eco_class(prefix: str) -> Field:
    return Field(
        f"{prefix}EcoClass",
        "Экологический класс",
        Number(prefixes=("К", "Евро")),
        hint=f"0, {_IF_UNREGULATED}",
    )


def _diesel() -> Group:
    hint = f"В градусах Цельсия; латинская N, {_IF_UNREGULATED}"
    grade = Field("DieselGrade", "Класс (Сорт)", codes.DIESEL_GRADES)
    solid, filtering = (
        Field(f"Diesel{name}Temperature", f"{label}, не более", _TEMPERATURE_OR_N, hint=hint)
        for name, label in (
            ("Solid", "Температура застывания"),
            ("Filter", "Предельная температура фильтруемости"),
        )
    )
    low, high = (
        Field(
            f"Diesel{end}FlashTemperature",
            f"Температура вспышки {label}",
            _TEMPERATURE,
            required=False,
            hint="Нужна хотя бы одна из двух границ.",
            aliases=(f"DieselFlashTemperature{end}",),
        )
        for end, label in (("Min", "не менее"), ("Max", "не более"))
    )
    undefined = {grade: codes.DIESEL_GRADE_UNDEFINED, solid: _NOT_DEFINED, filtering: _NOT_DEFINED}
    return _oil(
        Product.DIESEL,
        "Diesel",
        Field("DieselMark", "Марка", Text(50)),
        Field("DieselType", "Вид", Text(50)),
        grade,
        solid,
        filtering,
        low,
        high,
        Field(
            "DieselSulfurFraction", "Массовая доля серы (в процентах)", Number(18, 4, percent=True)
        ),
        _eco_class("Diesel"),
        conditions=(AnyDefined(undefined), AnyDefined({low: None, high: None}), Range(low, high)),
    )


def _bounds(
    name: str, label: str, ending: str, coking: bool = False, unit: str = units.PERCENT
) -> tuple[Field, Field]:
    """Declares the least and the greatest value of a property of coal.

    The label's `{}` takes the word for each bound, and `ending` makes that word agree with it.
    """
    number = Number(18, 4, percent=unit == units.PERCENT, units=(unit,))
    only = "Только у угля для коксования. " if coking else ""
    return (
        Field(
            f"CoalMin{name}",
            label.format(f"минимальн{ending}"),
            number,
            required=not coking,
            hint=f"{only}0, {_IF_UNREGULATED}",
        ),
        Field(
            f"CoalMax{name}",
            label.format(f"максимальн{ending}"),
            replace(number, positive=True),
            required=False,
            hint=f"{only}Не заполняется, {_IF_UNREGULATED}",
        ),
    )


def _coal() -> Group:
    discount, reason = _discount("Coal")
    marks = Choices(codes.COAL_MARKS, 50)
    group = Field("CoalGroup", "Группа", codes.COAL_GROUPS, titles=("Группа угля",))
    thinnest, thickest = _bounds(
        "Plast", "Толщина пластометрического слоя {}", "ая", coking=True, unit=units.MILLIMETRE
    )
    ranges = (
        _bounds("Caloricity", "Калорийность {} (ККалл/кг)", "ая", unit=units.CALORIES),
        _bounds("MoistureContent", "Содержание влаги {} (%)", "ое"),
        _bounds("AshContent", "Содержание золы {} (%)", "ое"),
        _bounds("SulfurContent", "Содержание серы {} (%)", "ое"),
        (thinnest, thickest),
        _bounds("Volatile", "Выход летучих веществ {} (%)", "ый"),
    )
    fields = (
        discount,
        reason,
        Field("CoalConcentration", "Обогащение", codes.COAL_CONCENTRATIONS),
        group,
        Field(
            "CoalMark",
            "Марка",
            marks,
            hint=f"{marks.describe()}.",
            titles=("Марка угля",),
        ),
        Field("CoalFraction", "Фракция", codes.COAL_FRACTIONS, titles=("Фракция угля",)),
        *(bound for bounds in ranges for bound in bounds),
        Field(
            "CoalBudgetPayment",
            "Сведения об оплате за счет бюджетных средств",
            codes.BUDGET_PAYMENT,
            titles=("Сведения об оплате угля за счет бюджетных средств",),
        ),
        Field(
            "CoalOxidability",
            "Группа угля по окисленности",
            Number(),
            hint=f"0, {_IF_UNREGULATED}",
            aliases=("Группа угля по степени окисленности",),
        ),
    )
    conditions: tuple[Condition, ...] = (
        # For coal alone, Table 1 does not forbid a reason without a discount.
        RequiredWhen(reason, discount, (1,)),
        RequiredWhen(thinnest, group, codes.COKING_COAL),
        EmptyUnless(thinnest, group, codes.COKING_COAL, blank=0),
        EmptyUnless(thickest, group, codes.COKING_COAL),
        *(Range(*bounds) for bounds in ranges),
    )
    return Group(_title(Product.COAL), fields, conditions)


def _lpg() -> Group:
    discount, reason = _discount("LPG")
    fields = (
        discount,
        reason,
        Field(
            "LPGRegulatoryDocument", "Нормативный документ, в котором определена марка", Text(500)
        ),
        Field("LPGMark", "Марка", Text(50)),
    )
    return Group(_title(Product.LPG), fields, _only_when(reason, discount, (1,)))


# In the order of Table 1, which is also that of the extract's columns.
VARIANTS: dict[int, Group] = {
    Product.GASOLINE: _oil(
        Product.GASOLINE,
        "Gasoline",
        Field(
            "GasolineOctaneNumber",
            "Марка (октановое число)",
            Number(positive=True, prefixes=("АИ",)),
            titles=("Октановое число",),
        ),
        Field("GasolineType", "Вид", Text(50)),
        _eco_class("Gasoline"),
    ),
    Product.DIESEL: _diesel(),
    Product.JET: _oil(Product.JET, "Jet", Field("JetMark", "Марка", codes.JET_MARKS)),
    Product.MAZUT: _oil(
        Product.MAZUT,
        "Mazut",
        Field("MazutMark", "Марка", codes.MAZUT_MARKS),
        Field("MazutType", "Вид", Text(50)),
        Field("MazutAshContent", "Зольность/малозольность", codes.MAZUT_ASH),
        Field(
            "MazutSolidTemperature",
            "Температура застывания",
            _TEMPERATURE_OR_N,
            hint="В градусах Цельсия; латинская N, если ее нет в условном обозначении.",
        ),
    ),
    Product.MARINE: _oil(Product.MARINE, "MarineDiesel"),
    Product.OTHER_OIL: _oil(Product.OTHER_OIL, "PetrolProduct"),
    Product.COAL: _coal(),
    Product.LPG: _lpg(),
}
