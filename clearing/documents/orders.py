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
from portal.formats.declaring.types import Choice, Code, Integer, TaxNumber, Text

AGREEMENT = optional("Agreement", "Договор об оказании клиринговых услуг")
AMOUNT = Field("Amount", "Сумма, ₽", MONEY)
SOURCE = Field("AccountOut", "Регистр списания", REGISTER)
TARGET = Field("AccountIn", "Регистр зачисления", REGISTER)
GOODS_CODE = Field("CommCode", "Код биржевого товара", INSTRUMENT)
GOODS_QUANTITY = Field("Amount", "Количество", QUANTITY)

_POSITION_TYPES = Choice(
    {key: each.title for key, each in registers.TYPES.items() if each.role in registers.POSITION},
    words={"MAINCASH": "A", "CLCASH": "B", "MAINCOMM": "T", "CLCOMM": "P"}
    | {cyrillic: letter for cyrillic, letter in registers.CYRILLIC.items() if letter != "Z"},
)
VAT_RATE = optional(
    "AVAT",
    "Ставка НДС, %",
    Integer(2, percent=True),
    "При 10% открывается регистр для сельхозпродукции.",
)
REGISTER_TYPE = Field("account", "Тип регистра", _POSITION_TYPES)
OPENING = form(
    "П-01",
    "Поручение на открытие позиционных регистров",
    many("accounts/account", ("Регистры", "Регистр"), VAT_RATE, text=REGISTER_TYPE),
)
CLOSED_REGISTER = Field("Account", "Позиционный регистр", REGISTER)
CLOSING = form(
    "П-17",
    "Поручение на закрытие позиционных регистров",
    many("Account", ("Регистры", "Регистр"), text=CLOSED_REGISTER),
)
ISSUER_INN = optional("IssuerINN", "ИНН участника", TaxNumber(12))
GAS_ADMISSION = form(
    "З-07",
    "Заявление на допуск к клирингу по договорам поставки газа",
    head=(ISSUER_INN, AGREEMENT),
)

DEBITED_REGISTER = replace(SOURCE, name="Account")
WITHDRAWAL = form(
    "П-02",
    "Поручение на списание денежных средств",
    one("DebitOrder", "Списание", DEBITED_REGISTER, AMOUNT),
    head=(AGREEMENT,),
)
ASSETS = Choice(
    {registers.ROUBLES: "денежные средства", registers.GUARANTEES: "банковские гарантии"},
    words={"RUB": registers.ROUBLES},
)
ASSET = Field("Type", "Вид актива", ASSETS)
TRANSFER = form(
    "П-04",
    "Поручение на перевод средств между денежными регистрами",
    one("TransferFunds", "Перевод", ASSET, SOURCE, TARGET, AMOUNT),
)
GUARANTEE_DATE = Field("GuaranteeDate", "Дата гарантии", DATE)
CREDITED_REGISTER = replace(TARGET, name="Account")
GUARANTEE_NUMBER = Field("Number", "Номер гарантии", Text(100))
GUARANTOR = Field("CreditOrganization", "Банк-гарант и его БИК", NAME)
GUARANTEE = form(
    "П-06",
    "Поручение на прием банковской гарантии",
    one(
        "BankGuarantee",
        "Гарантия",
        GUARANTEE_NUMBER,
        GUARANTEE_DATE,
        GUARANTOR,
        AMOUNT,
        CREDITED_REGISTER,
        written={"GuaranteeDate": "Date"},
        conditions=(NotInFuture(GUARANTEE_DATE),),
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
    return form(code, title, detail, head=(ISSUER_INN,))


TO_DERIVATIVES = _with_derivatives(
    "П-13",
    "Поручение на перевод денежных средств на срочный рынок",
    "TransferFundsToFuturesMarket",
    SOURCE,
)
FROM_DERIVATIVES = _with_derivatives(
    "П-14",
    "Поручение на зачисление денежных средств с регистров срочного рынка",
    "TransferFundsFromFuturesMarket",
    TARGET,
)

GOODS_REMOVAL = form(
    "П-03",
    "Поручение на снятие биржевого товара с торгов",
    many(
        "WriteOffCommodities/WriteOffCommodity",
        ("Товары", "Товар"),
        DEBITED_REGISTER,
        GOODS_CODE,
        GOODS_QUANTITY,
    ),
)
GOODS_TRANSFER = form(
    "П-16",
    "Поручение на перевод биржевого товара между товарными позиционными регистрами",
    one("TransferFundsBetweenAccounts", "Перевод", SOURCE, TARGET, GOODS_CODE, GOODS_QUANTITY),
)
LODGED_GOODS_CODE = replace(GOODS_CODE, name="IssueCode")
LODGING_REGISTER = optional("Account", "Товарный позиционный регистр продавца", REGISTER)
GOODS_LODGING = form(
    "К-01",
    "Сводный реестр заявок биржевого товара на организованные торги",
    many(
        "items/item",
        ("Заявки", "Заявка"),
        LODGED_GOODS_CODE,
        optional("IssueName", "Наименование биржевого товара"),
        GOODS_QUANTITY,
        optional("Account", "Регистр, если он другой", REGISTER),
    ),
    head=(LODGING_REGISTER,),
)

CLIENT_ID = Field("CLID", "Идентификатор клиента", Code(35))
OWN_CLIENT, CLIENTS_CLIENT = "DPCL", "DPCLCL"
CLIENT_TYPES = Choice({OWN_CLIENT: "клиент", CLIENTS_CLIENT: "клиент клиента"})
CLIENT_PAPERS = Choice({
    "I": "ИНН", "K": "КИО", "L": "регистрационный номер за рубежом",
    "M": "паспорт", "N": "документ подопечного",
})  # fmt: skip
CLIENT_TYPE = Field("TYPE", "Кого зарегистрировать", CLIENT_TYPES)
CLIENT_OWNER = optional(
    "ID", "Чей это клиент", Code(35), "Для клиента клиента — идентификатор вашего клиента."
)
CLIENT_PAPER = Field("CDTP", "Документ клиента", CLIENT_PAPERS)
GUARDIANS_PAPER = optional("TCDNUM", "Номер документа опекуна", Text(50))
IS_LEGAL_ENTITY = Field("LEGAL", "Лицо", Choice({"Y": "юридическое", "N": "физическое"}))
CLIENT_NAME = Field("NAME", "Наименование клиента", NAME)
CLIENT_PAPER_NUMBER = Field("CDNUM", "Номер документа", Text(50))
CLIENT_REGISTRATION = form(
    "CRCL",
    "Поручение на регистрацию клиента",
    one(
        "Client",
        "Клиент",
        CLIENT_ID,
        CLIENT_TYPE,
        CLIENT_OWNER,
        IS_LEGAL_ENTITY,
        CLIENT_NAME,
        CLIENT_PAPER,
        CLIENT_PAPER_NUMBER,
        GUARDIANS_PAPER,
        conditions=(
            RequiredWhen(CLIENT_OWNER, CLIENT_TYPE, [CLIENTS_CLIENT]),
            RequiredWhen(GUARDIANS_PAPER, CLIENT_PAPER, ["N"]),
        ),
    ),
)
CLIENT_REMOVAL = form(
    "DECL", "Поручение на деаккредитацию клиента", one("Client", "Клиент", CLIENT_ID)
)
CLIENT_REGISTER = Field("Account", "Клиентский регистр", REGISTER)
BOUND_CLIENT_ID = replace(CLIENT_ID, name="ClientIdentifier")
CLIENT_TRADING_CODE = Field("ClientCode", "Код клиента участника торгов", Text(35, spaces=False))
CLIENT_INN = optional("INN", "ИНН клиента", TaxNumber(50))
CLIENT_BINDING = form(
    "П-12",
    "Поручение на учет имущества и обязательств в интересах клиента",
    many(
        "accounts/account",
        ("Регистры", "Регистр"),
        CLIENT_REGISTER,
        BOUND_CLIENT_ID,
        CLIENT_TRADING_CODE,
        CLIENT_INN,
    ),
)

FIRST_DAY, LAST_DAY = Field("DateStart", "С даты", DATE), optional("DateEnd", "По дату", DATE)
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
REPORT_FORM = Field("Name", "Форма отчета", _REPORTS)
REPORT_DELIVERY = optional(
    "Delivery", "Как передать", _DELIVERY, "Если не выбрано — в электронном виде."
)
REPORT_REQUEST = form(
    "З-06",
    "Запрос на предоставление отчетных документов по итогам клиринга",
    many(
        "items/item",
        ("Отчеты", "Отчет"),
        REPORT_FORM,
        FIRST_DAY,
        LAST_DAY,
        conditions=(Range(FIRST_DAY, LAST_DAY), NotInFuture(FIRST_DAY), NotInFuture(LAST_DAY)),
    ),
    head=(REPORT_DELIVERY,),
)

RECALLED_REF = Field("DocumentRef", "Исходящий номер документа", Text(50))
# The regulation asks for these two as letters in free form.
RECALL = replace(
    form("RECALL", "Письмо об отзыве документа", one("Recall", "Что отозвать", RECALLED_REF)),
    clause="п. 2.10",
)
PAYMENT_NUMBER = Field("OrderNo", "Номер платежного поручения", Text(30))
PAYMENT_DATE = Field("OrderDate", "Дата платежного поручения", DATE)
CORRECTION = replace(
    form(
        "PAYMENT",
        "Письмо об уточнении платежа",
        one("Payment", "Платеж", PAYMENT_NUMBER, PAYMENT_DATE, AMOUNT, CREDITED_REGISTER),
    ),
    clause="п. 2.3",
)
PAPER = Format(
    "clearing.paper",
    "Документ для ввода работником клиринговой организации",
    "п. 2.9",
    (Group("Файл", (Field("Name", "Имя файла", Text(1000)),)),),
)
