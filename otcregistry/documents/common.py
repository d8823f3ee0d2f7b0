"""The part of Table 1 that every product shares."""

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
from portal.formats.declaring.types import Date, Number, TaxNumber, Text
from portal.formats.values import units

_MEASURES = (units.TONNE, units.THOUSAND_CUBIC_METRES)
MONEY = Number(
    18, 2, money=True, units=(*(units.per(units.ROUBLE, each) for each in _MEASURES), units.ROUBLE)
)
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
    Number(),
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
_appendix = Field(
    "AppendixNumber",
    "Номер дополнительного соглашения",
    Text(50),
    required=False,
    titles=tuple(f"Номер {each}" for each in _AGREEMENT),
)
_appendix_date = Field(
    "AppendixDate",
    "Дата дополнительного соглашения",
    Date(),
    required=False,
    titles=tuple(f"Дата {each}" for each in _AGREEMENT),
)
_extra = Field(
    "ExtraDocument",
    "Наименование и/или номер Дополнительного документа",
    Text(100),
    required=False,
    hint="Спецификация, инвойс или накладная, если в них определены условия сделки.",
    titles=("Номер Дополнительного документа", "Наименование Дополнительного документа"),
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
            titles=("Дата заключения договора", "Дата внебиржевого договора"),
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
_OR_FOREIGN = "(национальный регистрационный номер для нерезидентов)"
_CONTRACTOR = (
    Field(
        "ContractorName",
        f"Наименование {_contractor}",
        Text(500),
        hint="Продавец товара.",
        aliases=(f"Наименование {_contractor_in_full}",),
        titles=("Продавец", "Продавец, наименование", "Наименование продавца"),
    ),
    Field(
        "ContractorINN",
        f"ИНН {_contractor}",
        TaxNumber(50),
        aliases=(f"ИНН {_contractor_in_full}",),
        titles=(
            f"ИНН {_contractor_in_full} {_OR_FOREIGN}",
            "ИНН лица, внебиржевой договор",
            "ИНН продавца",
            "Продавец, ИНН",
        ),
    ),
    Field(
        "ContractorResidence",
        f"Признак резидента для {_contractor}",
        codes.RESIDENCE,
        aliases=(f"Признак резидента для {_contractor_in_full}",),
        titles=("Признак резидента продавца", "Продавец резидент"),
    ),
)


def _party(prefix: str, whose: str, *who: str) -> tuple[Field, Field, Field]:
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
            titles=(
                "Уникальный идентификационный номер Товарной позиции, в которую вносятся изменения",
            ),
        ),
        PRODUCT_TYPE,
        Field("Product", "Наименование товара", Text(500), titles=("Товар",)),
        Field(
            "ProductionPlace",
            "Место производства",
            Text(500),
            aliases=("Место производства товара",),
        ),
        Field("ShipmentPlace", "Место отгрузки", Text(500), aliases=("Место отгрузки товара",)),
        Field("Basis", "Базис поставки", Text(500), titles=("Базис",)),
        Field(
            "Price",
            "Цена товара, приведенная к базису поставки",
            MONEY,
            hint=f"{_PER_UNIT} С налогами и сборами. Цену в валюте пересчитайте по курсу "
            "Банка России на дату ее определения.",
            titles=("Цена", "Цена товара"),
        ),
        Field(
            "PriceDate",
            "Дата определения цены товара",
            Date(),
            titles=("Дата определения цены", "Дата цены"),
        ),
        Field(
            "Amount",
            "Количество товара",
            Number(18, 4, units=_MEASURES),
            hint="В тоннах; для природного газа — в тысячах кубометров.",
            titles=("Количество", "Кол-во", "Кол-во товара", "Объем", "Объем товара"),
        ),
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
