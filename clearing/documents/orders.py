"""The forms about registers, money, goods and clients: all that needs no contract."""

from dataclasses import replace

from clearing.documents.incoming import (
    DATE,
    INSTRUMENT,
    MONEY,
    NAME,
    QUANTITY,
    REGISTER,
    form,
    many,
    one,
    optional,
)
from clearing.documents.reports import DAILY
from clearing.rules import registers
from portal.formats.declaring.conditions import NotInFuture, Range, RequiredWhen
from portal.formats.declaring.declaration import Format, Group
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Choice, Code, Number, TaxNumber, Text

AGREEMENT = optional("Agreement", "Договор об оказании клиринговых услуг")
AMOUNT = Field("Amount", "Сумма, ₽", MONEY)
_SOURCE = Field("AccountOut", "Регистр списания", REGISTER)
_TARGET = Field("AccountIn", "Регистр зачисления", REGISTER)
_GOODS = Field("CommCode", "Код биржевого товара", INSTRUMENT)
_QUANTITY = Field("Amount", "Количество", QUANTITY)

_POSITION_TYPES = Choice(
    {key: each.title for key, each in registers.TYPES.items() if each.role in registers.POSITION},
    words={"MAINCASH": "A", "CLCASH": "B", "MAINCOMM": "T", "CLCOMM": "P"}
    | {cyrillic: letter for cyrillic, letter in registers.CYRILLIC.items() if letter != "Z"},
)
OPENING = form(
    "П-01",
    "Поручение на открытие позиционных регистров",
    many(
        "accounts/account",
        ("Регистры", "Регистр"),
        optional(
            "AVAT",
            "Ставка НДС, %",
            Number(2, percent=True),
            "При 10% открывается регистр для сельхозпродукции.",
        ),
        text=Field("account", "Тип регистра", _POSITION_TYPES),
    ),
)
CLOSING = form(
    "П-17",
    "Поручение на закрытие позиционных регистров",
    many(
        "Account", ("Регистры", "Регистр"), text=Field("Account", "Позиционный регистр", REGISTER)
    ),
)
GAS_ADMISSION = form(
    "З-07",
    "Заявление на допуск к клирингу по договорам поставки газа",
    head=(optional("IssuerINN", "ИНН участника", TaxNumber(12)), AGREEMENT),
)

WITHDRAWAL = form(
    "П-02",
    "Поручение на списание денежных средств",
    one("DebitOrder", "Списание", replace(_SOURCE, name="Account"), AMOUNT),
    head=(AGREEMENT,),
)
ASSETS = Choice(
    {registers.ROUBLES: "денежные средства", registers.GUARANTEES: "банковские гарантии"},
    words={"RUB": registers.ROUBLES},
)
TRANSFER = form(
    "П-04",
    "Поручение на перевод средств между денежными регистрами",
    one("TransferFunds", "Перевод", Field("Type", "Вид актива", ASSETS), _SOURCE, _TARGET, AMOUNT),
)
_ISSUED_ON = Field("GuaranteeDate", "Дата гарантии", DATE)
GUARANTEE = form(
    "П-06",
    "Поручение на прием банковской гарантии",
    one(
        "BankGuarantee",
        "Гарантия",
        Field("Number", "Номер гарантии", Text(100)),
        _ISSUED_ON,
        Field("CreditOrganization", "Банк-гарант и его БИК", NAME),
        AMOUNT,
        replace(_TARGET, name="Account"),
        written={"GuaranteeDate": "Date"},
        conditions=(NotInFuture(_ISSUED_ON),),
    ),
)


def _with_derivatives(code: str, title: str, tag: str, account: Field) -> Format:
    detail = one(
        tag,
        "Перевод",
        replace(account, name="Account"),
        AMOUNT,
        optional("ParticipantNameFuturesMarket", "Участник клиринга на срочном рынке и его ИНН"),
        Field("ParticipantIdentifierFuturesMarket", "Его идентификатор на срочном рынке", Text(50)),
        optional("ParticipantNameClientFuturesMarket", "Его клиент на срочном рынке"),
        Field("AccountFuturesMarket", "Регистр на срочном рынке", Text(50)),
        optional("Destination", "Назначение перевода"),
    )
    return form(code, title, detail, head=(optional("IssuerINN", "ИНН участника", TaxNumber(12)),))


TO_DERIVATIVES = _with_derivatives(
    "П-13",
    "Поручение на перевод денежных средств на срочный рынок",
    "TransferFundsToFuturesMarket",
    _SOURCE,
)
FROM_DERIVATIVES = _with_derivatives(
    "П-14",
    "Поручение на зачисление денежных средств с регистров срочного рынка",
    "TransferFundsFromFuturesMarket",
    _TARGET,
)

GOODS_REMOVAL = form(
    "П-03",
    "Поручение на снятие биржевого товара с торгов",
    many(
        "WriteOffCommodities/WriteOffCommodity",
        ("Товары", "Товар"),
        replace(_SOURCE, name="Account"),
        _GOODS,
        _QUANTITY,
    ),
)
GOODS_TRANSFER = form(
    "П-16",
    "Поручение на перевод биржевого товара между товарными позиционными регистрами",
    one("TransferFundsBetweenAccounts", "Перевод", _SOURCE, _TARGET, _GOODS, _QUANTITY),
)
GOODS_LODGING = form(
    "К-01",
    "Сводный реестр заявок биржевого товара на организованные торги",
    many(
        "items/item",
        ("Заявки", "Заявка"),
        replace(_GOODS, name="IssueCode"),
        optional("IssueName", "Наименование биржевого товара"),
        _QUANTITY,
        optional("Account", "Регистр, если он другой", REGISTER),
    ),
    head=(optional("Account", "Товарный позиционный регистр продавца", REGISTER),),
)

_CLIENT = Field("CLID", "Идентификатор клиента", Code(35))
CLIENT_TYPES = Choice({"DPCL": "клиент", "DPCLCL": "клиент клиента"})
CLIENT_PAPERS = Choice({
    "I": "ИНН", "K": "КИО", "L": "регистрационный номер за рубежом",
    "M": "паспорт", "N": "документ подопечного",
})  # fmt: skip
_CLIENT_TYPE = Field("TYPE", "Кого зарегистрировать", CLIENT_TYPES)
_OWNER = optional(
    "ID", "Чей это клиент", Code(35), "Для клиента клиента — идентификатор вашего клиента."
)
_PAPER = Field("CDTP", "Документ клиента", CLIENT_PAPERS)
_GUARDIAN = optional("TCDNUM", "Номер документа опекуна", Text(50))
CLIENT_REGISTRATION = form(
    "CRCL",
    "Поручение на регистрацию клиента",
    one(
        "Client",
        "Клиент",
        _CLIENT,
        _CLIENT_TYPE,
        _OWNER,
        Field("LEGAL", "Лицо", Choice({"Y": "юридическое", "N": "физическое"})),
        Field("NAME", "Наименование клиента", NAME),
        _PAPER,
        Field("CDNUM", "Номер документа", Text(50)),
        _GUARDIAN,
        conditions=(
            RequiredWhen(_OWNER, _CLIENT_TYPE, ["DPCLCL"]),
            RequiredWhen(_GUARDIAN, _PAPER, ["N"]),
        ),
    ),
)
CLIENT_REMOVAL = form(
    "DECL", "Поручение на деаккредитацию клиента", one("Client", "Клиент", _CLIENT)
)
CLIENT_BINDING = form(
    "П-12",
    "Поручение на учет имущества и обязательств в интересах клиента",
    many(
        "accounts/account",
        ("Регистры", "Регистр"),
        Field("Account", "Клиентский регистр", REGISTER),
        replace(_CLIENT, name="ClientIdentifier"),
        Field("ClientCode", "Код клиента участника торгов", Text(35, spaces=False)),
        optional("INN", "ИНН клиента", TaxNumber(50)),
    ),
)

_FIRST_DAY, _LAST_DAY = Field("DateStart", "С даты", DATE), optional("DateEnd", "По дату", DATE)
_REPORTS = Choice(
    {each.code: each.title for each in DAILY},
    words={each.root.constants.get("code", each.code): each.code for each in DAILY}
    | {
        "Отчет о движении средств по клиринговому регистру Участника клиринга": "О-06",
        "Отчет о движении средств по регистрам учета товарных поставок Участника клиринга": "О-05",
        "Сводный отчет об обязательствах и требованиях Участника клиринга из Договоров по Секции "
        "«Природный газ» ЗАО «СПбМТСБ»": "Г-01",
        "Отчет об обязательствах и требованиях Участника клиринга, допущенных к клирингу из "
        "Договоров поставки газа на сутки по Секции «Газ природный» ЗАО «СПбМТСБ»": "Г-03",
    },
)
BY_MAIL = "email"
_DELIVERY = Choice(
    {BY_MAIL: "в электронном виде", "courier": "на бумаге с курьером", "post": "на бумаге почтой"}
)
REPORT_REQUEST = form(
    "З-06",
    "Запрос на предоставление отчетных документов по итогам клиринга",
    many(
        "items/item",
        ("Отчеты", "Отчет"),
        Field("Name", "Форма отчета", _REPORTS),
        _FIRST_DAY,
        _LAST_DAY,
        conditions=(Range(_FIRST_DAY, _LAST_DAY), NotInFuture(_FIRST_DAY), NotInFuture(_LAST_DAY)),
    ),
    head=(
        optional("Delivery", "Как передать", _DELIVERY, "Если не выбрано — в электронном виде."),
    ),
)

# The regulation asks for these two as letters in free form.
RECALL = replace(
    form(
        "RECALL",
        "Письмо об отзыве документа",
        one("Recall", "Что отозвать", Field("DocumentRef", "Исходящий номер документа", Text(50))),
    ),
    clause="п. 2.10",
)
CORRECTION = replace(
    form(
        "PAYMENT",
        "Письмо об уточнении платежа",
        one(
            "Payment",
            "Платеж",
            Field("OrderNo", "Номер платежного поручения", Text(30)),
            Field("OrderDate", "Дата платежного поручения", DATE),
            AMOUNT,
            replace(_TARGET, name="Account"),
        ),
    ),
    clause="п. 2.3",
)
PAPER = Format(
    "clearing.paper",
    "Документ для ввода работником клиринговой организации",
    "п. 2.9",
    (Group("Файл", (Field("Name", "Имя файла", Text(1000)),)),),
)
