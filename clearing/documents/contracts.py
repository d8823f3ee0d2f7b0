"""The forms about contracts, from their sides and from delivery controllers."""

from dataclasses import replace

from clearing.documents.incoming import (
    DATE,
    INSTRUMENT,
    MONEY,
    NAME,
    PARTICIPANT,
    QUANTITY,
    REGISTER,
    Part,
    form,
    many,
    one,
    optional,
)
from clearing.documents.orders import AGREEMENT, AMOUNT, PAYMENT_DATE, PAYMENT_NUMBER
from clearing.rules.sides import BUYER, SELLER
from portal.formats.declaring.conditions import AnyDefined
from portal.formats.declaring.declaration import Condition, Format
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Choice, DecimalNumber, Digits, Integer, Text, flag

TRN = Field("trn", "Номер договора", Integer(positive=True))
CONTRACT_NUMBER = replace(TRN, name="NumberContract")
_SELLER_NAME, _BUYER_NAME = optional("SellerName", "Продавец"), optional("BuyerName", "Покупатель")
_SELLER_ID = optional("SellerId", "Идентификатор продавца", PARTICIPANT)
_BUYER_ID = optional("BuyerId", "Идентификатор покупателя", PARTICIPANT)
_GOODS = (
    optional("NameExchangeGoods", "Биржевой товар"),
    optional("CodeExchangeGoods", "Код биржевого товара", INSTRUMENT),
)
_SIDES = (_SELLER_NAME, _SELLER_ID, _BUYER_NAME, _BUYER_ID)
SHIPPING_PAPERS = Field(
    "NumbersDocuments", "Документы об отгрузке", Text(2000), hint="Номера накладных и актов."
)
IS_ONE_SIDED = optional(
    "OneSided",
    "Документы подписаны только поставщиком",
    flag("да", "нет"),
    "Тогда отчет будет исполнен после дополнительной проверки.",
)
# Nothing at all may have been delivered.
FINAL_QUANTITY = Field("Amount", "Итоговое отгруженное количество", DecimalNumber(15, 3))
REASON = Field("Description", "Причина", Text(2000))
_CONCLUDED_ON = optional("Date", "Дата договора", DATE)

NO, YES, NOT_NEEDED = 0, 1, 2
_NOT_NEEDED = dict.fromkeys(
    ("не предусмотрена", "не предусмотрены", "оплата не предусмотрена"), NOT_NEEDED
)
_PRESENTED = Choice(
    {YES: "представлены", NO: "не представлены", NOT_NEEDED: "не предусмотрено"},
    words=_NOT_NEEDED
    | {
        f"{negation}{stem}{ending}": code
        for code, negation in ((YES, ""), (NO, "не "))
        for stem in ("представлен", "предоставлен")
        for ending in "ыоа"
    },
)
_PAID = Choice(
    {YES: "оплата", NO: "неоплата", NOT_NEEDED: "не предусмотрено"},
    words=_NOT_NEEDED | {"оплачено": YES, "оплачены": YES, "не оплачено": NO, "не оплачены": NO},
)
READINESS = (
    Field("ra", "Реквизитные заявки", _PRESENTED),
    Field("tr", "Транспортные расходы", _PAID),
    Field("cn", "Подтверждение станции назначения", _PRESENTED),
)


def _trades(
    *fields: Field,
    path: str = "tradelist/trade",
    elements: tuple[Field, ...] = (),
    conditions: tuple[Condition, ...] = (),
) -> Part:
    return many(
        path, ("Договоры", "Договор"), TRN, *fields, elements=elements, conditions=conditions
    )


NETTED_AMOUNT = replace(AMOUNT, label="Сумма зачета, ₽")
NETTING = form(
    "П-05",
    "Поручение на зачет денежных обязательств",
    _trades(
        NETTED_AMOUNT,
        optional("ParticipantCode", "Идентификатор покупателя", PARTICIPANT),
        optional("ParticipantName", "Покупатель"),
        optional("Date", "Дата зачета", DATE),
        path="trades/trade",
    ),
    head=(AGREEMENT,),
)
COMPLETION = form(
    "П-07",
    "Отчет о завершении поставки биржевого товара",
    one(
        "TradeComplete",
        "Поставка",
        TRN,
        FINAL_QUANTITY,
        SHIPPING_PAPERS,
        IS_ONE_SIDED,
        *_GOODS,
        _SELLER_NAME,
        _SELLER_ID,
    ),
)
PART_QUANTITY = Field("Amount", "Количество в партии", QUANTITY)
SHIPMENT = form(
    "П-08",
    "Отчет о проведении поставки партии биржевого товара",
    _trades(PART_QUANTITY, SHIPPING_PAPERS, IS_ONE_SIDED, *_GOODS, *_SIDES),
)
KEEPING_REGISTER = Field("Account", "Клиринговый регистр", REGISTER)
KEEPING = form(
    "П-09",
    "Поручение на прием в индивидуальное клиринговое обеспечение денежных средств, "
    "полученных в оплату биржевого товара",
    one("IndividualCash", "Что оставить в обеспечении", CONTRACT_NUMBER, AMOUNT, KEEPING_REGISTER),
    head=(AGREEMENT,),
)
_AGAIN = optional("contract", "Номер договора в учете отправителя", Text(100))
NOTICE = form(
    "П-10",
    "Уведомление об оплате транспортных расходов и предоставлении реквизитных заявок",
    _trades(*READINESS, _SELLER_NAME, _BUYER_NAME, _AGAIN),
)
BANK_NAME = Field("BankName", "Банк", Text(200))
BIC = Field("BIC", "БИК", Digits(9))
CORRESPONDENT_ACCOUNT = Field("CorrespondentAccount", "Корреспондентский счет", Digits(20))
BANK_ACCOUNT = Field("BankAccount", "Банковский счет", Digits(20))
PAYEE = form(
    "П-11",
    "Поручение на вывод денежных средств, полученных в оплату биржевого товара",
    _trades(BANK_NAME, BIC, CORRESPONDENT_ACCOUNT, BANK_ACCOUNT, path="ManualCash"),
)
NON_DELIVERY = form(
    "П-15",
    "Отчет о непоставке товара по вине покупателя",
    one("TradeNotDelivered", "Непоставка", TRN, REASON, *_GOODS, *_SIDES),
)
SIDES = Choice({BUYER: "покупатель", SELLER: "продавец"})
_BREACH = (
    "Отчет о завершении поставки биржевого товара с уведомлением о стороне, "
    "нарушившей обязательства"
)
VIOLATOR = Field("Violator", "Кто нарушил договор", SIDES)
BREACH = form(
    "П-18",
    _BREACH,
    one("TradeCompleteNotify", "Поставка", TRN, FINAL_QUANTITY, VIOLATOR, REASON, *_GOODS, *_SIDES),
)

TANKS_QUANTITY = Field("Amount", "Количество, т", QUANTITY)
CONSIGNEE = Field("CargoName", "Грузополучатель", NAME)
DEPARTURE_STATION = Field("DepartureStation", "Станция отправления", NAME)
DESTINATION = Field("RoadAndDestinationStation", "Дорога и станция назначения", NAME)
TANKS = form(
    "З-01",
    "Информационное сообщение о выпуске груженых цистерн",
    one(
        "TradeFullTanks",
        "Отправка",
        CONTRACT_NUMBER,
        TANKS_QUANTITY,
        optional("TradeDate", "Дата договора", DATE),
        optional("IssueCode", "Код биржевого товара", INSTRUMENT),
        optional("ParticipantName", "Участник клиринга"),
        optional("ParticipantCode", "Идентификатор участника", PARTICIPANT),
        CONSIGNEE,
        Field("ClientCode", "Реквизиты клиента (код)", NAME),
        optional("TransportationDate", "План перевозок (дата погрузки)"),
        DEPARTURE_STATION,
        Field("CargoGroupName", "Группа грузов", NAME),
        DESTINATION,
        Field("CountryDestination", "Страна назначения", NAME),
        Field("TanksType", "Род вагонов", NAME),
        optional("TankBelong", "Принадлежность вагонов"),
        optional("TanksAmount", "Количество вагонов", Integer(4)),
        optional("Transit", "Транзитные ЖА"),
        optional("Status", "Статус"),
    ),
)


def _rank(name: str, label: str) -> Field[int]:
    return optional(name, label, Integer(4), "Чем меньше число, тем раньше. Обычно не нужно.")


SELLER_TRANSPORT_RANK = _rank("TRSL", "Очередь транспортировки у продавца")
BUYER_TRANSPORT_RANK = _rank("TRBR", "Очередь транспортировки у покупателя")
_CARRIAGE_RANKS = (SELLER_TRANSPORT_RANK, BUYER_TRANSPORT_RANK)
_CONTROL = "Запрос на проведение в приоритетном порядке контроля обеспечения денежных обязательств"
_CARRIAGE = (
    "Запрос на проведение в приоритетном порядке проверки предоставления транспортного обеспечения"
)
PAYMENT_RANK = _rank("Priority", "Очередь")
PRIORITY = form("З-02", _CONTROL, _trades(PAYMENT_RANK, *_CARRIAGE_RANKS))
TRANSPORT_PRIORITY = form("Г-04", _CARRIAGE, _trades(*_CARRIAGE_RANKS))


def _with_payment(code: str, title: str, tag: str) -> Format:
    payment = one(
        tag, "Платеж", PAYMENT_NUMBER, PAYMENT_DATE, AMOUNT, optional("CreditOrganization", "Банк")
    )
    return form(
        code, f"{title} на условиях контроля поступления денежных средств", payment, _trades()
    )


PAID_PRIORITY = _with_payment("З-08", _CONTROL, "TradePriorityLiabilities")
PAID_TRANSPORT_PRIORITY = _with_payment("Г-07", _CARRIAGE, "TradePriorityTransport")

DATES = (
    optional("DateStartControl", "Дата начала контроля обеспечения", DATE),
    optional("DateProvision", "Дата обеспечения", DATE),
    optional("DateEndDelivery", "Дата завершения поставки", DATE),
    optional("DateEndCalculate", "Дата завершения расчетов", DATE),
)
NEW_DATES = form(
    "З-03",
    "Запрос на изменение дат клиринговых процедур по договору",
    _trades(
        optional("IdentifierParticipant", "Идентификатор контрагента", PARTICIPANT),
        elements=DATES,
        conditions=(AnyDefined(dict.fromkeys(DATES)),),
    ),
)
NEW_DELIVERY_DATE = Field("Date", "Новая дата завершения поставки", DATE)
RESTRICTIONS = Field("Documents", "Документы об ограничениях", Text(2000))
POSTPONEMENT = form(
    "З-03А",
    "Уведомление о переносе даты завершения поставки",
    _trades(NEW_DELIVERY_DATE, RESTRICTIONS, optional("CreditorName", "Контрагент")),
)
WAIVER = form(
    "З-04",
    "Уведомление об отказе от получения неустойки",
    one(
        "CancelForfeit",
        "Договор",
        CONTRACT_NUMBER,
        replace(_CONCLUDED_ON, name="TradeDate"),
        optional("ExchangeName", "Биржа"),
        written={"TradeDate": "Date"},
    ),
)
TERMINATION = form(
    "З-05",
    "Уведомление о взаимном прекращении обязательств из договора",
    _trades(
        _CONCLUDED_ON,
        optional("Exchange", "Биржа"),
        optional("ContractParticipantName", "Контрагент"),
    ),
)

CONTROLLERS_NOTICE = form(
    "К-02",
    "Уведомление контролера поставки о реквизитах и параметрах авторизации",
    _trades(*READINESS, replace(_CONCLUDED_ON, name="DateContractExchange"), _BUYER_NAME, _AGAIN),
    alias="TFEE",
)
DELIVERED_QUANTITY = replace(FINAL_QUANTITY, name="Size")
DELIVERED_VALUE = optional("Amount", "Стоимость с НДС, ₽", replace(MONEY, positive=False))
_DELIVERED = _trades(
    DELIVERED_QUANTITY,
    DELIVERED_VALUE,
    _SELLER_NAME,
    replace(_SELLER_ID, name="SellerCode"),
    _BUYER_NAME,
    replace(_BUYER_ID, name="BuyerCode"),
)
CONTROLLERS_COMPLETION = form(
    "К-04",
    "Отчет контролера поставки о завершении поставки биржевого товара",
    _DELIVERED,
    alias="DLVR",
)
VIOLATOR_NAME = Field(
    "CompanyName", "Кто нарушил договор", NAME, hint="Наименование или идентификатор участника."
)
CONTROLLERS_BREACH = form(
    "К-05",
    f"{_BREACH} (от контролера поставки)",
    one("TradeCompleteNotify", "Нарушение", VIOLATOR_NAME, REASON),
    _DELIVERED,
)
