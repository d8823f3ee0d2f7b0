"""The part of Table 1 that every product shares."""

from otcregistry.documents import codes
from portal.formats.conditions import NotInFuture, OnlyWith, RequiredWhen, ResidentsInn, Together
from portal.formats.declaration import Field, Group
from portal.formats.types import Date, Number, TaxNumber, Text

MONEY = Number(18, 2, money=True)
_PER_UNIT = "В рублях за тонну; для природного газа — за тысячу кубометров."


def spellings(name: str) -> tuple[str, ...]:
    """The printed rules also spell `OTCContract…` with one C and with three."""
    wrong = (name.replace("OTCContract", each) for each in ("OTContract", "OTCCContract"))
    return tuple(each for each in wrong if each != name)


E_NUMBER = Field(
    "ENumber",
    "Номер исходящего документа",
    Text(50),
    hint="Не должен повторяться среди документов вашей организации.",
    aliases=("Номер исходящего Электронного документа",),
)
E_DATE = Field(
    "EDate",
    "Дата исходящего документа",
    Date(),
    aliases=("Дата исходящего Электронного документа",),
)
HEADER = Group("Реквизиты документа", (E_NUMBER, E_DATE), (NotInFuture(E_DATE),))

POSITION_ID = Field(
    "OTCContractID",
    "Номер товарной позиции",
    Number(),
    hint="Присвоен биржей при регистрации.",
    aliases=(*spellings("OTCContractID"), "Уникальный идентификационный номер Товарной позиции"),
)
SUBJECT = Group("Товарная позиция", (POSITION_ID,))

_appendix = Field("AppendixNumber", "Номер дополнительного соглашения", Text(50), required=False)
_appendix_date = Field("AppendixDate", "Дата дополнительного соглашения", Date(), required=False)
_extra = Field(
    "ExtraDocument",
    "Наименование и/или номер Дополнительного документа",
    Text(100),
    required=False,
    hint="Спецификация, инвойс или накладная, если в них определены условия сделки.",
)
_extra_date = Field("ExtraDocumentDate", "Дата Дополнительного документа", Date(), required=False)
CONTRACT = Group(
    "Реквизиты договора",
    (
        Field(
            "ContractNumber", "Номер договора", Text(50), aliases=("Номер внебиржевого договора",)
        ),
        Field(
            "ContractDate",
            "Дата договора",
            Date(),
            aliases=("Дата заключения внебиржевого договора",),
        ),
        _appendix,
        _appendix_date,
        _extra,
        _extra_date,
        Field(
            "NoticeNumber",
            "Номер извещения",
            Text(50),
            required=False,
            hint="Из единой информационной системы в сфере закупок.",
        ),
    ),
    (Together(_appendix, _appendix_date), Together(_extra, _extra_date)),
)

_contractor = "лица, заключившего договор"
_contractor_in_full = "лица, заключившего внебиржевой договор"
_CONTRACTOR = (
    Field(
        "ContractorName",
        f"Наименование {_contractor}",
        Text(500),
        hint="Продавец товара.",
        aliases=(f"Наименование {_contractor_in_full}",),
    ),
    Field(
        "ContractorINN",
        f"ИНН {_contractor}",
        TaxNumber(50),
        aliases=(f"ИНН {_contractor_in_full}",),
    ),
    Field(
        "ContractorResidence",
        f"Признак резидента для {_contractor}",
        codes.RESIDENCE,
        aliases=(f"Признак резидента для {_contractor_in_full}",),
    ),
)


def _party(prefix: str, whose: str) -> tuple[Field, Field, Field]:
    return (
        Field(f"{prefix}Name", f"Наименование {whose}", Text(500)),
        Field(
            f"{prefix}INN",
            f"ИНН {whose}",
            TaxNumber(50, spaces=False),
            required=False,
            hint="Обязателен для резидента. У нерезидента — национальный номер, если он есть.",
        ),
        Field(
            f"{prefix}Residence",
            f"Признак резидента для {whose}",
            codes.RESIDENCE,
            aliases=(f"Признак резидента {whose}",),
        ),
    )


_MANUFACTURER = _party("Manufacturer", "производителя товара")
_PURCHASER = _party("Purchaser", "приобретателя товара")
PARTIES = Group(
    "Стороны договора",
    (
        *_CONTRACTOR,
        *_MANUFACTURER,
        *_PURCHASER,
        Field(
            "Interdependency", "Взаимозависимость производителя и покупателя", codes.INTERDEPENDENCY
        ),
        Field("Affiliation", "Аффилированность производителя и покупателя", codes.AFFILIATION),
    ),
    (
        *(RequiredWhen(inn, resident, [1]) for _, inn, resident in (_MANUFACTURER, _PURCHASER)),
        *(
            ResidentsInn(inn, resident)
            for _, inn, resident in (_CONTRACTOR, _MANUFACTURER, _PURCHASER)
        ),
    ),
)

TRANSPORT_PRICE = Field(
    "TransportPrice",
    "Стоимость транспортировки от места отгрузки до базиса поставки",
    MONEY,
    required=False,
    hint=f"{_PER_UNIT} Пока она не определена, поле не заполняют.",
)
TRANSPORT_PRICE_DATE = Field(
    "TransportPriceDate", "Дата определения стоимости транспортировки", Date(), required=False
)
TRANSPORT = Group("Стоимость транспортировки", (TRANSPORT_PRICE, TRANSPORT_PRICE_DATE))

PRODUCT_TYPE = Field("ProductType", "Тип товара", codes.PRODUCT_TYPES)
GOODS = Group(
    "Основные параметры товарной позиции",
    (
        Field(
            "ParentOTCContractID",
            "Номер товарной позиции, в которую вносятся изменения",
            Number(),
            required=False,
            hint="Только если условия зарегистрированной позиции изменены соглашением сторон.",
            aliases=spellings("ParentOTCContractID"),
        ),
        PRODUCT_TYPE,
        Field("Product", "Наименование товара", Text(500)),
        Field(
            "ProductionPlace",
            "Место производства",
            Text(500),
            aliases=("Место производства товара",),
        ),
        Field("ShipmentPlace", "Место отгрузки", Text(500), aliases=("Место отгрузки товара",)),
        Field("Basis", "Базис поставки", Text(500)),
        Field(
            "Price",
            "Цена товара, приведенная к базису поставки",
            MONEY,
            hint=f"{_PER_UNIT} С налогами и сборами. Цену в валюте пересчитайте по курсу "
            "Банка России на дату ее определения.",
        ),
        Field("PriceDate", "Дата определения цены товара", Date()),
        Field(
            "Amount",
            "Количество товара",
            Number(18, 4),
            hint="В тоннах; для природного газа — в тысячах кубометров.",
        ),
        *TRANSPORT.fields,
        Field("TransportType", "Способ отгрузки с места отгрузки", codes.TRANSPORT_TYPES),
        Field("SupplyDate", "Срок поставки (дата поставки)", Date()),
        Field(
            "DestinationState",
            "Страна назначения",
            codes.COUNTRIES,
            required=False,
            hint="При поставке по России можно не указывать.",
        ),
    ),
    (OnlyWith(TRANSPORT_PRICE_DATE, TRANSPORT_PRICE),),
)
