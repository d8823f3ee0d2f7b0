"""The XML reports of Appendices 2 and 4, as printed there."""

from dataclasses import dataclass, replace
from decimal import Decimal

from clearing.documents.outgoing import DAY, ROUBLES, UNITS, Form, fields, node
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Choice, Date, Number, ValueType
from portal.formats.interchange.report_trees import Node


def _participant(law: str = "Code_law", code: str = "Code") -> tuple[Field, ...]:
    return fields(
        (law, "Код участника"), (code, "Идентификатор участника"), ("pname", "Участник клиринга")
    )


def _report(
    form: str,
    title: str,
    code: str,
    name: str,
    *children: Node,
    participant: tuple[Field, ...] = _participant(),
) -> Form:
    body = node("participant", "Участник клиринга", participant, *children)
    root = node("report", "Отчет", fields(("date", "Операционный день", DAY)), body)
    return Form(
        form,
        title,
        replace(root, constants={"code": code, "name": name} if code else {"name": name}),
    )


def _trades(title: str, attributes: tuple[Field, ...]) -> Node:
    return node("tradelist", "", (), node("trade", title, attributes, repeats=True))


def _account(*children: Node, balances: tuple[Field, ...] = (), name: str = "account") -> Node:
    return node(
        name, "Регистр", (*fields(("code", "Номер регистра")), *balances), *children, repeats=True
    )


def _balances(type: ValueType) -> tuple[Field, ...]:
    return fields(
        ("in", "На начало дня", type),
        ("in_avai", "Свободно на начало дня", type),
        ("out", "На конец дня", type),
        ("out_avai", "Свободно на конец дня", type),
    )


def _operations(type: ValueType, *more: tuple[str, str] | tuple[str, str, ValueType]) -> Node:
    moved = fields(
        ("trn", "Номер операции"), ("credit", "Зачислено", type), ("debit", "Списано", type), *more
    )
    return _trades("Операции", moved)


def _asset(label: str, type: ValueType, operations: Node) -> Node:
    return node(
        "active", label, (*fields(("atype", label)), *_balances(type)), operations, repeats=True
    )


_LEFT, _CONTRACT = ("value", "Остаток", ROUBLES), ("trade_ref?", "Договор")
_WITH_BLOCKS = _account(
    _operations(
        ROUBLES,
        ("block", "Заблокировано", ROUBLES),
        ("release", "Разблокировано", ROUBLES),
        _LEFT,
        ("value_avai", "Свободный остаток", ROUBLES),
        _CONTRACT,
    ),
    balances=_balances(ROUBLES),
)
MONEY = _report(
    "О-04",
    "Отчет о движении средств по денежным позиционным регистрам участника клиринга",
    "RP_POS_AM",
    "Отчет о движении по денежным позиционным регистрам",
    _account(_asset("Актив", ROUBLES, _operations(ROUBLES, _LEFT)), balances=_balances(ROUBLES)),
)
GOODS = _report(
    "О-05",
    "Отчет о движении средств по товарным позиционным регистрам участника клиринга",
    "RP_COMM_ACC",
    "Отчет о движении по товарным позиционным регистрам",
    _account(_asset("Товар", UNITS, _operations(UNITS, ("amnt", "Остаток", UNITS), _CONTRACT))),
)
CLEARING = _report(
    "О-06",
    "Отчет о движении средств по клиринговым регистрам участника клиринга",
    "RP_CL_ACC",
    "Отчет о движении по клиринговым регистрам",
    _WITH_BLOCKS,
)
TRANSPORT = _report(
    "Г-02",
    "Отчет о движении средств по регистру учета транспортного обеспечения участника клиринга",
    "RP_DELI_CASH",
    "Отчет о движении по регистру учета транспортного обеспечения",
    _WITH_BLOCKS,
)

_OF_A_CONTRACT = {
    each.name: each
    for each in fields(
        ("trn", "Договор"),
        ("status", "Статус"),
        ("contragent_code", "Контрагент"),
        ("issue_code", "Товар"),
        ("preparation_date", "Заключен", DAY),
        ("settl_date", "Начало контроля", DAY),
        ("provision_date", "Дата обеспечения", DAY),
        ("trade_date", "Конец поставки", DAY),
        ("quant", "Объем", UNITS),
        ("value", "Сумма", ROUBLES),
        ("vat", "В том числе НДС", ROUBLES),
        ("cur_quant", "Осталось поставить", UNITS),
        ("cur_value", "Осталось оплатить", ROUBLES),
        ("pawn_value", "Денежное обеспечение", ROUBLES),
        ("fee", "Комиссия", ROUBLES),
        ("pos_acc", "Денежный регистр"),
        ("deli_value", "Стоимость транспортировки", UNITS),
        ("deli_value_paid", "Транспортное обеспечение", UNITS),
    )
}
_TRANSPORT_VALUES = ("deli_value", "deli_value_paid")
_OBLIGATION = tuple(name for name in _OF_A_CONTRACT if name not in _TRANSPORT_VALUES)
_CARRIAGE = (
    "trn", "contragent_code", "issue_code", "preparation_date", "settl_date", "provision_date",
    "trade_date", *_TRANSPORT_VALUES,
)  # fmt: skip


def _obligations(*, is_gas: bool, without: tuple[str, ...] = ()) -> tuple[Node, Node]:
    def trades(names: tuple[str, ...]) -> Node:
        return _trades(
            "Договоры", tuple(_OF_A_CONTRACT[name] for name in names if name not in without)
        )

    accounts = _account(trades(_OBLIGATION))
    carriage = [_account(trades(_CARRIAGE), name="deliaccount")] if is_gas else []
    return node("cash", "Денежные обязательства", (), accounts, *carriage), node(
        "comm", "Товарные обязательства", (), accounts
    )


_SUMMARY = "Отчет о требованиях и обязательствах (XML)"
OBLIGATIONS = _report(
    "О-03",
    "Сводный отчет об обязательствах и требованиях участника клиринга",
    "RDKXML4",
    _SUMMARY,
    *_obligations(is_gas=False),
)
GAS_OBLIGATIONS = _report(
    "Г-01",
    "Сводный отчет об обязательствах и требованиях из договоров поставки газа",
    "RDKXML7",
    _SUMMARY,
    *_obligations(is_gas=True),
)
DAY_AHEAD = _report(
    "Г-03",
    "Отчет об обязательствах и требованиях, "
    "допущенных к клирингу из договоров поставки газа на сутки",
    "RDKXML17",
    "Отчет об обязательствах и требованиях Участника клиринга, "
    "допущенных к клирингу из Договоров поставки газа на сутки (XML)",
    *_obligations(is_gas=True, without=("settl_date", "cur_quant", "cur_value", "deli_value_paid")),
)

_PENALTIES = _account(
    _trades(
        "Неустойки",
        fields(
            ("trn", "Договор"),
            ("oday", "Заключен", DAY),
            ("issue_code", "Товар"),
            ("amount", "Неустойка", ROUBLES),
            ("underloadSize", "Не поставлено или не отобрано", UNITS),
            ("direction", "Распоряжение"),
            ("reason", "Причина"),
            ("partner", "Идентификатор контрагента"),
            ("partnerName", "Контрагент"),
            ("partnerID", "ID контрагента", Number()),
        ),
    )
)
_PAID = "Отчет об уплате неустойки Участником клиринга"
_RECEIVED = "Отчет о перечислении неустойки Участнику клиринга"
PENALTIES_PAID = _report(
    "О-07", _PAID, "", _PAID, _PENALTIES, participant=_participant("code_law", "code")
)
PENALTIES_RECEIVED = _report(
    "О-09", _RECEIVED, "", _RECEIVED, _PENALTIES, participant=_participant("code_law", "code")
)

OPERATIONS = Choice({
    "Ч": "частичная отгрузка", "З": "завершение отгрузки",
    "К": "отгрузка после требования о неустойке", "Н": "взаимозачет", "П": "платеж",
})  # fmt: skip
_NAMED = (("trn", "Договор"), ("contragent_code", "Контрагент"), ("issue_code", "Товар"))
CORRECTIONS = _report(
    "О-08",
    "Отчет о корректировке обязательств/требований по договорам",
    "RDKXML5",
    "Отчет о корректировке требований/обязательств (XML)",
    _trades(
        "Операции",
        fields(
            *_NAMED,
            ("status", "Операция", OPERATIONS),
            ("prev_change_date", "Прошлая корректировка", DAY),
            ("prev_amount", "Было к поставке", UNITS),
            ("prev_value", "Было к оплате", ROUBLES),
            ("exec_amount", "Объем операции", replace(UNITS, signed=True)),
            ("exec_value", "Сумма операции", replace(ROUBLES, signed=True)),
            ("exec_value_vat", "В том числе НДС", replace(ROUBLES, signed=True)),
            ("cur_amount", "Осталось поставить", UNITS),
            ("cur_value", "Осталось оплатить", ROUBLES),
        ),
    ),
)
GAS_RESULTS = _report(
    "Г-06",
    "Отчет об исполнении обязательств/требований по договорам поставки газа",
    "RDKXML9",
    "отчет об исполнении обязательств/требований по Договорам поставки газа",
    _trades(
        "Договоры",
        fields(
            *_NAMED,
            ("date", "Заключен", DAY),
            ("cur_amount", "Товарное обязательство", UNITS),
            ("cur_value", "Денежное обязательство", ROUBLES),
            ("exec_amount", "Сдано", UNITS),
            ("exec_value", "Стоимость сданного", ROUBLES),
            ("exec_value_vat", "НДС в стоимости сданного", ROUBLES),
            ("recv_amount", "Принято", UNITS),
            ("recv_value", "Стоимость принятого", ROUBLES),
            ("recv_value_vat", "НДС в стоимости принятого", ROUBLES),
        ),
    ),
)

_CLIENTS = "Отчет о зарегистрированных клиентах"
_CLIENT = fields(
    ("OperType", "Операция"),
    ("kregister?", "Регистр"),
    ("kcode?", "Код клиента"),
    ("kpidentificator", "Идентификатор клиента"),
    ("ktype", "Тип клиента"),
    ("kdoctype", "Тип документа"),
    ("kdocnumber", "Номер документа"),
    ("kopdocnumber?", "Документ опекуна"),
    ("kkpidentificator?", "Чей клиент"),
)
CLIENTS = replace(
    _report(
        "О-14",
        _CLIENTS,
        "RDKXML6",
        _CLIENTS,
        node("client", "Клиенты", _CLIENT, repeats=True),
        participant=_participant(code="pidentificator"),
    ),
    # Clause 2.11 leaves it out of what is mailed.
    is_mailed=False,
)


@dataclass(frozen=True)
class _ThreePlaces(Number):
    """A quantity in К-03, which has a decimal point and always three places."""

    def write(self, value: Decimal | int | str) -> str:
        return f"{value:.3f}"


_LETTERHEAD = (("date", "Дата", Date()), ("ref", "Исходящий номер"))
_DELIVERIES = fields(
    ("trn", "Договор"),
    ("instr", "Код товара"),
    ("instrn", "Товар"),
    ("seller", "Идентификатор продавца"),
    ("sellern", "Продавец"),
    ("buyer", "Идентификатор покупателя"),
    ("buyern", "Покупатель"),
    ("size", "Количество", _ThreePlaces(20, 3)),
)
DELIVERY_ORDER = Form(
    "К-03",
    "Поручение на поставку биржевого товара",
    node(
        "Document",
        "Поручение",
        fields(
            *_LETTERHEAD,
            ("docnum", "Номер в системе клиринга"),
            ("issuer", "Код адресата"),
            ("issuern", "Адресат"),
        ),
        node(
            "tradelist",
            "Товар",
            fields(("instr_code", "Код товара"), ("instr_name", "Наименование")),
            node("trade", "Договоры", _DELIVERIES, repeats=True),
        ),
        type="POST",
    ),
    is_paper=True,
)
MISTAKES = Form(
    "К-06а",
    "Отчет об ошибках",
    node(
        "document",
        "Отчет",
        fields(
            *_LETTERHEAD,
            ("issuer", "Код клиринговой организации"),
            ("typeS", "Тип документа с ошибками"),
            ("dateS", "Его дата", Date()),
        ),
        node("tradelist", "Ошибки", fields(("trn?", "Договор"), ("error", "Ошибка")), repeats=True),
        type="MIST",
    ),
)

# The reports of an operational day, which З-06 may ask for again.
DAILY = (
    OBLIGATIONS, MONEY, GOODS, CLEARING, PENALTIES_PAID, CORRECTIONS, PENALTIES_RECEIVED, CLIENTS,
    GAS_OBLIGATIONS, TRANSPORT, DAY_AHEAD, GAS_RESULTS,
)  # fmt: skip
ALL = (*DAILY, DELIVERY_ORDER, MISTAKES)
