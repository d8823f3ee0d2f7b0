"""Declares the fields of Table 1 that every product type shares."""

from otcregistry.documents import codes
from portal.formats.declaring.conditions import (
    NotInFuture,
    OnlyWith,
    RequiredWhen,
    ResidentsInn,
    Together,
)
from portal.formats.declaring.declaration import Group
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Date, DecimalNumber, Integer, TaxNumber, Text
from portal.formats.values import units

_MEASURES = (units.TONNE, units.THOUSAND_CUBIC_METRES)
MONEY = DecimalNumber(
    18, 2, money=True, units=(*(units.per(units.ROUBLE, each) for each in _MEASURES), units.ROUBLE)
)
_PER_UNIT = "В рублях за тонну; для природного газа — за тысячу кубометров."


def spellings(name: str) -> tuple[str, ...]:
    """Returns a name's misprints: the rules also spell `OTCContract…` with one C and with three."""
    wrong = (name.replace("OTCContract", each) for each in ("OTContract", "OTCCContract"))
    return tuple(each for each in wrong if each != name)


E_NUMBER = Field(
    "ENumber",
    "Номер исходящего документа",
    Text(50),
    hint="Не должен повторяться среди документов вашей организации.",
    aliases=("Номер исходящего Электронного документа",),
    titles=("Исходящий номер", "Исх. номер"),
)
E_DATE = Field(
    "EDate",
    "Дата исходящего документа",
    Date(),
    aliases=("Дата исходящего Электронного документа",),
    titles=("Исходящая дата", "Исх. дата"),
)
HEADER = Group("Реквизиты документа", (E_NUMBER, E_DATE), (NotInFuture(E_DATE),))

POSITION_ID = Field(
    "OTCContractID",
    "Номер товарной позиции",
    Integer(),
    hint="Присвоен биржей при регистрации.",
    aliases=(*spellings("OTCContractID"), "Уникальный идентификационный номер Товарной позиции"),
    titles=(
        "Уникальный идентификационный номер",
        "УИН",
        "Номер позиции в реестре",
        "ID позиции",
        "ID товарной позиции",
        "Идентификатор позиции",
        "Идентификатор товарной позиции",
        *(
            f"{start} номер Товарной позиции, {end}"
            for start, end in (
                ("Уникальный идентификационный", "в сведения о которой вносятся корректировки"),
                (
                    "Присвоенный Биржей уникальный идентификационный",
                    "для которой устанавливается стоимость транспортировки",
                ),
            )
        ),
    ),
)
SUBJECT = Group("Товарная позиция", (POSITION_ID,))

_AGREEMENT = ("доп. соглашения", "допсоглашения", "ДС")
APPENDIX_NUMBER = Field(
    "AppendixNumber",
    "Номер дополнительного соглашения",
    Text(50),
    required=False,
    titles=tuple(f"Номер {each}" for each in _AGREEMENT),
)
APPENDIX_DATE = Field(
    "AppendixDate",
    "Дата дополнительного соглашения",
    Date(),
    required=False,
    titles=tuple(f"Дата {each}" for each in _AGREEMENT),
)
EXTRA_DOCUMENT = Field(
    "ExtraDocument",
    "Наименование и/или номер Дополнительного документа",
    Text(100),
    required=False,
    hint="Спецификация, инвойс или накладная, если в них определены условия сделки.",
    titles=("Номер Дополнительного документа", "Наименование Дополнительного документа"),
)
EXTRA_DOCUMENT_DATE = Field(
    "ExtraDocumentDate", "Дата Дополнительного документа", Date(), required=False
)
CONTRACT_NUMBER = Field(
    "ContractNumber", "Номер договора", Text(50), aliases=("Номер внебиржевого договора",)
)
CONTRACT_DATE = Field(
    "ContractDate",
    "Дата договора",
    Date(),
    aliases=("Дата заключения внебиржевого договора",),
    titles=("Дата заключения договора", "Дата внебиржевого договора"),
)
CONTRACT = Group(
    "Реквизиты договора",
    (
        CONTRACT_NUMBER,
        CONTRACT_DATE,
        APPENDIX_NUMBER,
        APPENDIX_DATE,
        EXTRA_DOCUMENT,
        EXTRA_DOCUMENT_DATE,
        Field(
            "NoticeNumber",
            "Номер извещения",
            Text(50),
            required=False,
            hint="Из единой информационной системы в сфере закупок.",
        ),
    ),
    (Together(APPENDIX_NUMBER, APPENDIX_DATE), Together(EXTRA_DOCUMENT, EXTRA_DOCUMENT_DATE)),
)

_OF_CONTRACTOR = "лица, заключившего договор"
_OF_CONTRACTOR_IN_FULL = "лица, заключившего внебиржевой договор"
_OR_FOREIGN = "(национальный регистрационный номер для нерезидентов)"
CONTRACTOR_NAME = Field(
    "ContractorName",
    f"Наименование {_OF_CONTRACTOR}",
    Text(500),
    hint="Продавец товара.",
    aliases=(f"Наименование {_OF_CONTRACTOR_IN_FULL}",),
    titles=("Продавец", "Продавец, наименование", "Наименование продавца"),
)
CONTRACTOR_INN = Field(
    "ContractorINN",
    f"ИНН {_OF_CONTRACTOR}",
    TaxNumber(50),
    aliases=(f"ИНН {_OF_CONTRACTOR_IN_FULL}",),
    titles=(
        f"ИНН {_OF_CONTRACTOR_IN_FULL} {_OR_FOREIGN}",
        "ИНН лица, внебиржевой договор",
        "ИНН продавца",
        "Продавец, ИНН",
    ),
)
CONTRACTOR_RESIDENCE = Field(
    "ContractorResidence",
    f"Признак резидента для {_OF_CONTRACTOR}",
    codes.RESIDENCE,
    aliases=(f"Признак резидента для {_OF_CONTRACTOR_IN_FULL}",),
    titles=("Признак резидента продавца", "Продавец резидент"),
)
_CONTRACTOR = (CONTRACTOR_NAME, CONTRACTOR_INN, CONTRACTOR_RESIDENCE)


def _party(prefix: str, whose: str, *who: str) -> tuple[Field[str], Field[str], Field[int]]:
    """Declares a party's name, INN and residence. `who` gives other words for it in titles."""

    def titles(*words: str) -> tuple[str, ...]:
        return tuple(f"{each} {word}" for each in (whose, *who) for word in words)

    return (
        Field(
            f"{prefix}Name", f"Наименование {whose}", Text(500), titles=titles("", "наименование")
        ),
        Field(
            f"{prefix}INN",
            f"ИНН {whose}",
            TaxNumber(50, spaces=False),
            required=False,
            hint="Обязателен для резидента. У нерезидента — национальный номер, если он есть.",
            titles=titles("ИНН", f"ИНН {_OR_FOREIGN}"),
        ),
        Field(
            f"{prefix}Residence",
            f"Признак резидента для {whose}",
            codes.RESIDENCE,
            aliases=(f"Признак резидента {whose}",),
            titles=titles(
                "резидент", "признак резидента", "признак резидента заключившего договор"
            ),
        ),
    )


_MANUFACTURER = _party("Manufacturer", "производителя товара", "производитель")
_PURCHASER = _party(
    "Purchaser",
    "приобретателя товара",
    "приобретатель",
    "покупатель",
    "лица, являющегося приобретателем товара",
)
PURCHASER_NAME, PURCHASER_INN, PURCHASER_RESIDENCE = _PURCHASER
PARTIES = Group(
    "Стороны договора",
    (
        *_CONTRACTOR,
        *_MANUFACTURER,
        *_PURCHASER,
        Field(
            "Interdependency",
            "Взаимозависимость производителя и покупателя",
            codes.INTERDEPENDENCY,
            titles=("Взаимозависимость",),
        ),
        Field(
            "Affiliation",
            "Аффилированность производителя и покупателя",
            codes.AFFILIATION,
            titles=("Аффилированность",),
        ),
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
    titles=tuple(
        f"{what} {of}"
        for what in ("Стоимость", "Цена")
        for of in ("транспортировки", "доставки", "перевозки")
    ),
)
TRANSPORT_PRICE_DATE = Field(
    "TransportPriceDate", "Дата определения стоимости транспортировки", Date(), required=False
)
TRANSPORT = Group("Стоимость транспортировки", (TRANSPORT_PRICE, TRANSPORT_PRICE_DATE))

PRODUCT_TYPE = Field("ProductType", "Тип товара", codes.PRODUCT_TYPES)
PARENT_ID = Field(
    "ParentOTCContractID",
    "Номер товарной позиции, в которую вносятся изменения",
    Integer(),
    required=False,
    hint="Только если условия зарегистрированной позиции изменены соглашением сторон.",
    aliases=spellings("ParentOTCContractID"),
    titles=("Уникальный идентификационный номер Товарной позиции, в которую вносятся изменения",),
)
PRODUCT = Field("Product", "Наименование товара", Text(500), titles=("Товар",))
PRICE = Field(
    "Price",
    "Цена товара, приведенная к базису поставки",
    MONEY,
    hint=f"{_PER_UNIT} С налогами и сборами. Цену в валюте пересчитайте по курсу "
    "Банка России на дату ее определения.",
    titles=("Цена", "Цена товара"),
)
PRICE_DATE = Field(
    "PriceDate",
    "Дата определения цены товара",
    Date(),
    titles=("Дата определения цены", "Дата цены"),
)
AMOUNT = Field(
    "Amount",
    "Количество товара",
    DecimalNumber(18, 4, units=_MEASURES),
    hint="В тоннах; для природного газа — в тысячах кубометров.",
    titles=("Количество", "Кол-во", "Кол-во товара", "Объем", "Объем товара"),
)
GOODS = Group(
    "Основные параметры товарной позиции",
    (
        PARENT_ID,
        PRODUCT_TYPE,
        PRODUCT,
        Field(
            "ProductionPlace",
            "Место производства",
            Text(500),
            aliases=("Место производства товара",),
        ),
        Field("ShipmentPlace", "Место отгрузки", Text(500), aliases=("Место отгрузки товара",)),
        Field("Basis", "Базис поставки", Text(500), titles=("Базис",)),
        PRICE,
        PRICE_DATE,
        AMOUNT,
        *TRANSPORT.fields,
        Field(
            "TransportType",
            "Способ отгрузки с места отгрузки",
            codes.TRANSPORT_TYPES,
            titles=(
                "Способ отгрузки",
                "Способ поставки",
                "Способ поставки товара с места отгрузки",
            ),
        ),
        Field(
            "SupplyDate",
            "Срок поставки (дата поставки)",
            Date(),
            titles=("Срок поставки", "Дата поставки", "Срок исполнения (поставки)"),
        ),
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
