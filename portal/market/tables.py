"""The three tables of a trading day. Columns are named as the reports' attributes are."""

from dataclasses import replace

from portal.formats.declaring.conditions import NotInFuture, Range
from portal.formats.declaring.declaration import Format, Group
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Choice, Date, Number, TaxNumber, Text, Time, flag
from portal.formats.reading.tables.table import Layout

SECTIONS = Choice({
    "COMM": "Нефтепродукты", "OIL": "Нефть", "GAS": "Газ природный", "ENER": "Энергоносители",
    "GRAIN": "Сельскохозяйственная продукция и биоресурсы", "LES": "Лес и стройматериалы",
    "CHEM": "Минеральное сырье и химическая продукция",
})  # fmt: skip
BUY, SELL, ADDRESSED, DECLINED = "B", "S", "V", "D"

# Narrower than the reports allow, so that no day's totals can outgrow them.
PRICE, QUANTITY = Number(10, positive=True, grouped=True), Number(8, positive=True, grouped=True)
NUMBER, TOTAL, KOPECKS = Number(), Number(22, grouped=True), Number(24, 2, money=True)

FIELDS = {
    name: Field(name, label, type)
    for name, label, type in (
        ("scode", "Секция", SECTIONS),
        ("icode", "Код инструмента", Text(20)),
        ("iname", "Наименование инструмента", Text(500)),
        ("idesc", "Описание инструмента", Text(500)),
        ("ispec", "Нормативный документ", Text(500)),
        ("deli_base", "Базис поставки", Text(500)),
        ("measure_unit", "Единица измерения", Text(50)),
        ("lot", "Единиц в лоте", QUANTITY),
        ("nds_value", "Ставка НДС, %", Number(2, percent=True)),
        ("isupply_date", "Дата завершения поставки", Date()),
        ("isupply_days", "Срок поставки, дней", Number(3)),
        ("tnved_code", "Код ТН ВЭД ЕАЭС", Text(120)),
        ("okpdcode", "Код ОКПД 2", Text(120)),
        ("okpdname", "Наименование по ОКПД 2", Text(500)),
        ("ter_code", "Территориальный код", Text(12)),
        ("numb", "Номер", NUMBER),
        ("id", "Код поданной заявки", NUMBER),
        ("date", "Дата", Date()),
        ("time", "Время", Time()),
        ("firm", "Код участника", TaxNumber(12)),
        ("trader", "Трейдер", Text(12)),
        ("dir", "Направление", Choice({BUY: "покупка", SELL: "продажа"})),
        ("addr", "Вид", Choice({ADDRESSED: "адресная", "N": "безадресная"})),
        ("type", "Тип", Choice({"L": "лимитированная", "F": "по фиксированной цене"})),
        ("state", "Состояние", Choice({"X": "снята", "M": "заключен договор"})),
        ("status", "Статус", Choice({"R": "зарегистрирована", DECLINED: "не зарегистрирована"})),
        ("decline_reason", "Причина отказа", Text(500)),
        ("quant", "Лотов", QUANTITY),
        ("exec_quant", "Исполнено лотов", TOTAL),
        ("rest_quant", "Остаток лотов", TOTAL),
        ("price", "Цена с НДС, ₽", PRICE),
        ("pos", "Регистр", Text(20)),
        ("cparty", "Адресат", Text(12)),
        ("canc_time", "Время снятия", Time()),
        ("general_agreement", "Генеральное соглашение", Text(50)),
        ("ext_number", "Внутренний номер", Text(50)),
        ("unique_code", "Уникальный код участника", Text(120)),
        ("pname", "Участник торгов", Text(500)),
        ("pinn", "ИНН участника", Text(120)),
        ("pogrn", "ОГРН участника", Text(120)),
        ("preg_date", "Дата регистрации участника", Date()),
        ("pkpp", "КПП участника", Text(9)),
        ("paddress", "Адрес участника", Text(500)),
        ("clcode", "Код клиента", Text(12)),
        ("unique_clcode", "Уникальный код клиента", Text(120)),
        ("clname", "Клиент", Text(500)),
        ("clinn", "ИНН клиента", Text(120)),
        ("clogrn", "ОГРН клиента", Text(120)),
        ("clreg_date", "Дата регистрации клиента", Date()),
        ("clkpp", "КПП клиента", Text(9)),
        ("claddress", "Адрес клиента", Text(500)),
        ("trader_sell", "Трейдер продавца", Text(12)),
        ("trader_buy", "Трейдер покупателя", Text(12)),
        ("buy_bid", "Заявка на покупку", NUMBER),
        ("sell_bid", "Заявка на продажу", NUMBER),
        ("amnt", "Количество", QUANTITY),
        ("amnt_cash", "Стоимость с НДС, ₽", TOTAL),
        ("nds", "НДС, ₽", KOPECKS),
        ("price_without_nds", "Цена без НДС, ₽", Number(26, 4, money=True)),
        ("amnt_cash_without_nds", "Стоимость без НДС, ₽", KOPECKS),
        ("fee", "Биржевой сбор, ₽", KOPECKS),
        ("settl_date", "Дата начала расчетов", Date()),
        ("provision_date", "Дата обеспечения оплаты", Date()),
        ("trade_date", "Дата окончания поставки", Date()),
        ("controller", "Код контролера поставки", Text(12)),
        ("issuer", "Контролер поставки или организатор транспортировки", Text(500)),
        ("cparty_country", "Страна контрагента", Text(100)),
        ("pool", "Пул", Text(50)),
        ("advance", "Аванс", flag("есть", "нет")),
    )
}

PARTICIPANT = ("unique_code", "pname", "pinn", "pogrn", "preg_date", "pkpp", "paddress")
# In the same order: a participant that trades for itself is its own client.
CLIENT = ("unique_clcode", "clname", "clinn", "clogrn", "clreg_date", "clkpp", "claddress")
_OF_A_SIDE = "ter_code general_agreement ext_number"


def fields(required: str, optional: str = "") -> tuple[Field, ...]:
    others = (replace(FIELDS[name], required=False) for name in optional.split())
    return (*(FIELDS[name] for name in required.split()), *others)


def _table(name: str, title: str, required: str, optional: str) -> Layout:
    columns = {each.name: each for each in fields(required, optional)}
    conditions = [NotInFuture(columns["date"])] if "date" in columns else []
    ranges = [Range(columns[a], columns[b]) for a, b in _IN_ORDER if a in columns and b in columns]
    group = Group(title, tuple(columns.values()), (*conditions, *ranges))
    # Any company's table has a date, a number and a price.
    return Layout(Format(name, title, "", (group,)), one_of=_OWN_COLUMNS)


_OWN_COLUMNS = ("icode", "scode", "firm", "trader", "buy_bid", "sell_bid")
_IN_ORDER = (
    ("time", "canc_time"),
    ("date", "settl_date"),
    ("date", "provision_date"),
    ("date", "trade_date"),
)

INSTRUMENTS = _table(
    "instruments",
    "Инструменты",
    "icode scode iname ispec deli_base measure_unit lot",
    "nds_value idesc isupply_date isupply_days tnved_code okpdcode okpdname ter_code issuer",
)
BIDS = _table(
    "bids",
    "Заявки",
    "numb date time firm trader icode dir addr type quant price pos",
    f"id status decline_reason cparty canc_time state exec_quant rest_quant {_OF_A_SIDE} clcode "
    + " ".join((*CLIENT, *PARTICIPANT)),
)
TRADES = _table(
    "trades",
    "Сделки",
    "numb date time buy_bid sell_bid price amnt",
    "settl_date provision_date trade_date controller pool advance fee nds_value issuer "
    f"cparty_country {_OF_A_SIDE} icode trader_buy trader_sell "
    "amnt_cash nds price_without_nds amnt_cash_without_nds",
)
TABLES = (INSTRUMENTS, BIDS, TRADES)
