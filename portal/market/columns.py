"""TODO: say what this module is for."""

from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Choice, Date, Number, TaxNumber, Text, Time, flag

SECTIONS = Choice({
    "COMM": "Нефтепродукты", "OIL": "Нефть", "GAS": "Газ природный", "ENER": "Энергоносители",
    "GRAIN": "Сельскохозяйственная продукция и биоресурсы", "LES": "Лес и стройматериалы",
    "CHEM": "Минеральное сырье и химическая продукция",
})  # fmt: skip
BUY, SELL, ADDRESSED, DECLINED = "B", "S", "V", "D"

# Narrower than the reports allow, so that no day's totals can outgrow them.
PRICE_TYPE, QUANTITY_TYPE = (
    Number(10, positive=True, grouped=True),
    Number(8, positive=True, grouped=True),
)
NUMBER_TYPE, TOTAL_TYPE, KOPECKS_TYPE = (
    Number(),
    Number(22, grouped=True),
    Number(24, 2, money=True),
)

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
        ("lot", "Единиц в лоте", QUANTITY_TYPE),
        ("nds_value", "Ставка НДС, %", Number(2, percent=True)),
        ("isupply_date", "Дата завершения поставки", Date()),
        ("isupply_days", "Срок поставки, дней", Number(3)),
        ("tnved_code", "Код ТН ВЭД ЕАЭС", Text(120)),
        ("okpdcode", "Код ОКПД 2", Text(120)),
        ("okpdname", "Наименование по ОКПД 2", Text(500)),
        ("ter_code", "Территориальный код", Text(12)),
        ("numb", "Номер", NUMBER_TYPE),
        ("id", "Код поданной заявки", NUMBER_TYPE),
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
        ("quant", "Лотов", QUANTITY_TYPE),
        ("exec_quant", "Исполнено лотов", TOTAL_TYPE),
        ("rest_quant", "Остаток лотов", TOTAL_TYPE),
        ("price", "Цена с НДС, ₽", PRICE_TYPE),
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
        ("buy_bid", "Заявка на покупку", NUMBER_TYPE),
        ("sell_bid", "Заявка на продажу", NUMBER_TYPE),
        ("amnt", "Количество", QUANTITY_TYPE),
        ("amnt_cash", "Стоимость с НДС, ₽", TOTAL_TYPE),
        ("nds", "НДС, ₽", KOPECKS_TYPE),
        ("price_without_nds", "Цена без НДС, ₽", Number(26, 4, money=True)),
        ("amnt_cash_without_nds", "Стоимость без НДС, ₽", KOPECKS_TYPE),
        ("fee", "Биржевой сбор, ₽", KOPECKS_TYPE),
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
