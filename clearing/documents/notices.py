"""The notices that Appendix 2 prints as papers, in XML of our own, and the receipt."""

from clearing.documents.outgoing import DAY, ROUBLES, UNITS, Figure, Form, fields, node
from portal.formats.declaring.declaration import Format, Group
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Choice, Number, Text
from portal.formats.interchange.report_trees import Node

_ADDRESSEE = node(
    "participant",
    "Участник клиринга",
    fields(
        ("pname", "Наименование"),
        ("Code", "Идентификатор"),
        ("inn", "ИНН"),
        ("kpp?", "КПП"),
        ("ogrn?", "ОГРН"),
        ("address?", "Адрес"),
        ("agreement?", "Договор об оказании клиринговых услуг"),
    ),
)


def _notice(code: str, title: str, own: tuple[Field, ...], *children: Node) -> Form:
    attributes = (*fields(("number", "Номер"), ("date", "Дата", DAY)), *own)
    return Form(
        code,
        title,
        node("notice", "Сведения", attributes, _ADDRESSEE, *children, form=code),
        is_paper=True,
    )


def _rows(name: str, title: str, attributes: tuple[Field, ...]) -> Node:
    return node(name, title, attributes, repeats=True)


OPERATORS = _notice(
    "О-01",
    "Уведомление о регистрации оператора участника клиринга",
    (),
    node(
        "operator",
        "Оператор",
        fields(
            ("name", "ФИО"),
            ("code", "Код"),
            ("valid_until", "Дата окончания полномочий", DAY),
            ("activation", "Одноразовая ссылка для активации"),
        ),
    ),
)
REGISTERS = _notice(
    "О-02",
    "Уведомление о кодах регистрации и об учетных регистрах участника клиринга",
    (),
    _rows(
        "account",
        "Регистры",
        fields(
            ("type", "Тип"),
            ("code", "Номер"),
            ("clearing?", "Клиринговый регистр"),
            ("client?", "Клиент регистра"),
        ),
    ),
)
_GUARANTEE = ("guarantee", "Банковская гарантия")
GUARANTEE_REFUSED = _notice(
    "О-10",
    "Уведомление о непринятии к учету банковской гарантии",
    fields(_GUARANTEE, ("reason", "Причина")),
)
GAS_ADMITTED = _notice(
    "О-15",
    "Уведомление о допуске к клиринговому обслуживанию по договорам поставки газа",
    fields(("account", "Регистр учета транспортного обеспечения")),
)

_SUM = ("amount", "Сумма, ₽", ROUBLES)
_SUMS = _rows(
    "account", "Куда внести", fields(("code", "Регистр"), _SUM, ("purpose", "Назначение платежа"))
)
_CONTRACT = (
    ("trn", "Договор поставки"),
    ("trade_date", "Заключен", DAY),
    ("partner", "Контрагент"),
)
SECURITY_DEMAND = _notice(
    "О-11",
    "Требование о перечислении обеспечительного взноса",
    fields(("ground", "Дополнительное соглашение"), _SUM),
    _SUMS,
)
DEPOSIT_DEMAND = _notice(
    "О-17",
    "Требование об уплате гарантийного взноса",
    fields(("ground", _GUARANTEE[1]), _SUM),
    _SUMS,
)
REPLACEMENT_DEMAND = _notice(
    "О-12", "Уведомление о замене активов", fields(*_CONTRACT, _SUM), _SUMS
)
PENALTY_DEMAND = _notice(
    "О-16",
    "Требование клиринговой организации об уплате неустойки",
    fields(*_CONTRACT, _SUM),
    _SUMS,
)

_RATE, _FEE = ("rate", "Ставка, %", Figure(12, 6)), ("fee", "Стоимость услуг, ₽", ROUBLES)
FEES = _notice(
    "О-13",
    "Расчет стоимости услуг за клиринговое обслуживание участника клиринга",
    fields(("month", "Месяц"), ("fee", "Итого за месяц, ₽", ROUBLES)),
    node(
        "exchange",
        "Биржа",
        fields(("name", "Наименование"), ("fee", "Итого по бирже, ₽", ROUBLES)),
        node(
            "tariff",
            "Ставка",
            fields(_RATE, ("fee", "Итого по ставке, ₽", ROUBLES)),
            _rows(
                "trade",
                "Договоры",
                fields(
                    ("trn", "Договор"),
                    ("date", "Заключен", DAY),
                    ("value", "Сумма без НДС, ₽", ROUBLES),
                    _RATE,
                    _FEE,
                ),
            ),
            repeats=True,
        ),
        repeats=True,
    ),
)
GAS_TERMS = _notice(
    "Г-05",
    "Уведомление о стоимости транспортировки газа и установленных лимитах ГТС",
    (),
    _rows(
        "point",
        "Точки ГТС",
        fields(
            ("point", "Точка"),
            ("point_name", "Наименование"),
            ("direction", "Вход или выход"),
            ("balance_point", "Балансовый пункт"),
            ("valid_from", "С", DAY),
            ("valid_until", "По", DAY),
            ("price", "Цена за тыс. м³, ₽", ROUBLES),
            ("limit?", "Лимит точки, тыс. м³", UNITS),
            ("group?", "Группа"),
            ("group_limit?", "Лимит группы, тыс. м³", UNITS),
        ),
    ),
)
COVER_LETTER = _notice(
    "COVER",
    "Сопроводительное письмо к отчетам",
    fields(("request", "В ответ на запрос")),
    _rows(
        "report",
        "Отчеты",
        fields(
            ("kind", "Форма"),
            ("since", "С", DAY),
            ("until", "По", DAY),
            ("count", "Выдано отчетов", Number()),
        ),
    ),
)
ALL = (
    OPERATORS, REGISTERS, GUARANTEE_REFUSED, SECURITY_DEMAND, REPLACEMENT_DEMAND, FEES,
    GAS_ADMITTED, PENALTY_DEMAND, DEPOSIT_DEMAND, GAS_TERMS, COVER_LETTER,
)  # fmt: skip

OUTCOMES = Choice({
    "accepted": "принят к исполнению", "executed": "исполнен",
    "refused": "отказано", "recalled": "отозван",
})  # fmt: skip
LONGEST_MESSAGE = 4000
RECEIPT = Format(
    "ClearingReceipt",
    "Квитанция клиринговой организации",
    "п. 6.2",
    (
        Group(
            "Квитанция",
            (
                Field("IncomingNumber", "Входящий номер", Number()),
                Field("Type", "Вид документа", Text(50)),
                Field("Ref", "Исходящий номер", Text(100), required=False),
                Field("ReceivedAt", "Зарегистрирован", Text(40)),
                Field("Status", "Итог", OUTCOMES),
                Field("DecidedAt", "Время решения", Text(40)),
                Field("ErrorMessage", "Причины отказа", Text(LONGEST_MESSAGE), required=False),
            ),
        ),
    ),
)
