"""Declares the columns of a trading day's tables. They are named as the reports' attributes are."""

from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import (
    Choice,
    Date,
    DecimalNumber,
    Integer,
    TaxNumber,
    Text,
    Time,
    flag,
)

SECTIONS = Choice({
    "COMM": "Нефтепродукты", "OIL": "Нефть", "GAS": "Газ природный", "ENER": "Энергоносители",
    "GRAIN": "Сельскохозяйственная продукция и биоресурсы", "LES": "Лес и стройматериалы",
    "CHEM": "Минеральное сырье и химическая продукция",
})  # fmt: skip
BUY, SELL, ADDRESSED, DECLINED = "B", "S", "V", "D"

# These are narrower than the reports allow, so that no day's totals can outgrow the reports.
PRICE_TYPE = Integer(10, positive=True, grouped=True)
QUANTITY_TYPE = Integer(8, positive=True, grouped=True)

NUMBER_TYPE = Integer()
TOTAL_TYPE = Integer(22, grouped=True)
KOPECKS_TYPE = DecimalNumber(24, 2, money=True)

SECTION_CODE = Field("scode", "Секция", SECTIONS)
INSTRUMENT_CODE = Field("icode", "Код инструмента", Text(20))
INSTRUMENT_NAME = Field("iname", "Наименование инструмента", Text(500))
BASIS = Field("deli_base", "Базис поставки", Text(500))
UNIT = Field("measure_unit", "Единица измерения", Text(50))
LOT = Field("lot", "Единиц в лоте", QUANTITY_TYPE)
VAT_RATE = Field("nds_value", "Ставка НДС, %", Integer(2, percent=True))
TERRITORY = Field("ter_code", "Территориальный код", Text(12))
NUMBER = Field("numb", "Номер", NUMBER_TYPE)
BID_ID = Field("id", "Код поданной заявки", NUMBER_TYPE)
DATE = Field("date", "Дата", Date())
TIME = Field("time", "Время", Time())
FIRM = Field("firm", "Код участника", TaxNumber(12))
TRADER = Field("trader", "Трейдер", Text(12))
DIRECTION = Field("dir", "Направление", Choice({BUY: "покупка", SELL: "продажа"}))
ADDRESSING = Field("addr", "Вид", Choice({ADDRESSED: "адресная", "N": "безадресная"}))
STATE = Field("state", "Состояние", Choice({"X": "снята", "M": "заключен договор"}))
STATUS = Field(
    "status", "Статус", Choice({"R": "зарегистрирована", DECLINED: "не зарегистрирована"})
)
DECLINE_REASON = Field("decline_reason", "Причина отказа", Text(500))
LOTS = Field("quant", "Лотов", QUANTITY_TYPE)
FILLED_LOTS = Field("exec_quant", "Исполнено лотов", TOTAL_TYPE)
LOTS_LEFT = Field("rest_quant", "Остаток лотов", TOTAL_TYPE)
PRICE = Field("price", "Цена с НДС, ₽", PRICE_TYPE)
REGISTER = Field("pos", "Регистр", Text(20))
ADDRESSEE = Field("cparty", "Адресат", Text(12))
WITHDRAWN_AT = Field("canc_time", "Время снятия", Time())
PARTICIPANT_NAME = Field("pname", "Участник торгов", Text(500))
PARTICIPANT_INN = Field("pinn", "ИНН участника", Text(120))
CLIENT_CODE = Field("clcode", "Код клиента", Text(12))
CLIENT_NAME = Field("clname", "Клиент", Text(500))
BUY_BID = Field("buy_bid", "Заявка на покупку", NUMBER_TYPE)
SELL_BID = Field("sell_bid", "Заявка на продажу", NUMBER_TYPE)
AMOUNT = Field("amnt", "Количество", QUANTITY_TYPE)
VALUE = Field("amnt_cash", "Стоимость с НДС, ₽", TOTAL_TYPE)
FEE = Field("fee", "Биржевой сбор, ₽", KOPECKS_TYPE)
CONTROLLER = Field("controller", "Код контролера поставки", Text(12))

_NAMED = (
    SECTION_CODE, INSTRUMENT_CODE, INSTRUMENT_NAME, BASIS, UNIT, LOT, VAT_RATE, TERRITORY, NUMBER,
    BID_ID, DATE, TIME, FIRM, TRADER, DIRECTION, ADDRESSING, STATE, STATUS, DECLINE_REASON, LOTS,
    FILLED_LOTS, LOTS_LEFT, PRICE, REGISTER, ADDRESSEE, WITHDRAWN_AT, PARTICIPANT_NAME,
    PARTICIPANT_INN, CLIENT_CODE, CLIENT_NAME, BUY_BID, SELL_BID, AMOUNT, VALUE, FEE, CONTROLLER,
)  # fmt: skip
# The portal only stores, copies or compares these, so they need no names of their own.
_OTHERS = (
    Field("idesc", "Описание инструмента", Text(500)),
    Field("ispec", "Нормативный документ", Text(500)),
    Field("isupply_date", "Дата завершения поставки", Date()),
    Field("isupply_days", "Срок поставки, дней", Integer(3)),
    Field("tnved_code", "Код ТН ВЭД ЕАЭС", Text(120)),
    Field("okpdcode", "Код ОКПД 2", Text(120)),
    Field("okpdname", "Наименование по ОКПД 2", Text(500)),
    Field("type", "Тип", Choice({"L": "лимитированная", "F": "по фиксированной цене"})),
    Field("general_agreement", "Генеральное соглашение", Text(50)),
    Field("ext_number", "Внутренний номер", Text(50)),
    Field("unique_code", "Уникальный код участника", Text(120)),
    Field("pogrn", "ОГРН участника", Text(120)),
    Field("preg_date", "Дата регистрации участника", Date()),
    Field("pkpp", "КПП участника", Text(9)),
    Field("paddress", "Адрес участника", Text(500)),
    Field("unique_clcode", "Уникальный код клиента", Text(120)),
    Field("clinn", "ИНН клиента", Text(120)),
    Field("clogrn", "ОГРН клиента", Text(120)),
    Field("clreg_date", "Дата регистрации клиента", Date()),
    Field("clkpp", "КПП клиента", Text(9)),
    Field("claddress", "Адрес клиента", Text(500)),
    Field("trader_sell", "Трейдер продавца", Text(12)),
    Field("trader_buy", "Трейдер покупателя", Text(12)),
    Field("nds", "НДС, ₽", KOPECKS_TYPE),
    Field("price_without_nds", "Цена без НДС, ₽", DecimalNumber(26, 4, money=True)),
    Field("amnt_cash_without_nds", "Стоимость без НДС, ₽", KOPECKS_TYPE),
    Field("settl_date", "Дата начала расчетов", Date()),
    Field("provision_date", "Дата обеспечения оплаты", Date()),
    Field("trade_date", "Дата окончания поставки", Date()),
    Field("issuer", "Контролер поставки или организатор транспортировки", Text(500)),
    Field("cparty_country", "Страна контрагента", Text(100)),
    Field("pool", "Пул", Text(50)),
    Field("advance", "Аванс", flag("есть", "нет")),
)
FIELDS: dict[str, Field] = {field.name: field for field in (*_NAMED, *_OTHERS)}
