"""Declares the five reports of clauses 4.2 to 4.6."""

from dataclasses import dataclass, replace

from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Date, Number, Text
from portal.formats.interchange.report_trees import Node
from portal.market.columns import FIELDS, TOTAL_TYPE

_CHANGE = Number(22, signed=True, grouped=True)
# These attributes are in reports only, and not in a trading day's tables.
_REPORTS_ONLY = (
    Field("code", "Код", Text(20)),
    Field("name", "Наименование", Text(100)),
    Field("date_begin_", "Начало периода", Date()),
    Field("date_end_", "Конец периода", Date()),
    Field("sname", "Наименование секции", Text(500)),
    Field("numb_bid", "Заявка", Number()),
    Field("cparty_inn", "ИНН контрагента", Text(50)),
    Field("amnt_group", "Объем", TOTAL_TYPE),
    Field("amnt_cash_group", "Стоимость с НДС, ₽", TOTAL_TYPE),
    Field("deal_quant_group", "Договоров", TOTAL_TYPE),
    Field("deal_quant", "Договоров", TOTAL_TYPE),
    Field("price_ch", "Изменение цены, ₽", _CHANGE),
    Field("price_ch_prct", "Изменение цены, %", Number(24, 2, signed=True)),
    Field("price_min", "Минимальная цена, ₽", TOTAL_TYPE),
    Field("price_max", "Максимальная цена, ₽", TOTAL_TYPE),
    Field("price_market", "Рыночная цена, ₽", TOTAL_TYPE),
    Field("price_awt", "Средневзвешенная цена, ₽", TOTAL_TYPE),
    Field("pr_best_offer", "Лучшее предложение, ₽", TOTAL_TYPE),
    Field("pr_best_ask", "Лучший спрос, ₽", TOTAL_TYPE),
)
_FIELDS = FIELDS | {each.name: each for each in _REPORTS_ONLY}


def _node(
    name: str,
    title: str,
    listed: str,
    child: Node | None = None,
    *,
    repeats: bool = False,
    overrides: tuple[Field, ...] = (),
) -> Node:
    """Declares an element with the attributes that `listed` names.

    There, `name?` may be left out, and `name!` is always written but may be empty. `overrides`
    replaces the usual fields of the same names.
    """
    fields = _FIELDS | {each.name: each for each in overrides}
    words = listed.split()
    attributes = tuple(
        replace(fields[word.rstrip("?!")], required=not word.endswith(("?", "!"))) for word in words
    )
    always_written = tuple(word.removesuffix("!") for word in words if word.endswith("!"))
    return Node(name, title, attributes, child, repeats, always_written)


@dataclass(frozen=True)
class Report:
    """Describes one kind of report. `root` is its `report` element, with all below it."""

    code: str
    title: str
    clause: str
    root: Node


def _extract(
    code: str, title: str, clause: str, body: Node, dates: str = "date", detailed: bool = False
) -> Report:
    """Declares an extract: `body` inside `report`, `participant`, `section` and `client`.

    A `detailed` one has a single client, and gives the full particulars of it and of the
    participant.
    """
    of_client = " clinn? clogrn? clreg_date? clkpp? claddress?" if detailed else ""
    of_firm = " pinn? pogrn? preg_date? pkpp? paddress?" if detailed else ""
    client = _node(
        "client", "Клиент", f"unique_clcode clcode clname{of_client}", body, repeats=not detailed
    )
    section = _node("section", "Секция", "scode sname", client, overrides=(_SECTION_CODE,))
    participant = _node(
        "participant",
        "Участник торгов",
        f"unique_code code pname{of_firm}",
        section,
        overrides=(Field("code", "Код участника", Text(12)),),
    )
    return Report(code, title, clause, _node("report", "Отчет", f"code name {dates}", participant))


_SECTION_CODE = Field("scode", "Код секции", Text(10))
# The table allows this name 12 characters, which no name fits.
_COUNTERPARTY = Field("cparty", "Контрагент", Text(500))
_TRADE = (
    "numb time numb_bid dir price price_without_nds? amnt amnt_cash amnt_cash_without_nds? nds "
    "nds_value pos fee cparty {} cparty_inn issuer! trader_sell trader_buy {} ter_code?"
)

BIDS = _extract(
    "TR_BIDS",
    "Выписка из реестра заявок",
    "п. 4.2",
    _node(
        "bid",
        "Заявки",
        "icode numb time quant measure_unit price dir addr type state pos exec_quant rest_quant "
        "canc_time? trader cparty? ter_code?",
        repeats=True,
    ),
)
FIXED_BIDS = _extract(
    "TR_FIX_BIDS",
    "Выписка из списка зафиксированных заявок",
    "п. 4.3",
    _node("bid", "Поданные заявки", "id date time status decline_reason!", repeats=True),
    dates="date_begin_ date_end_",
)
ONE_TRADE = _extract(
    "TR_TR_ONE",
    "Выписка из реестра договоров",
    "п. 4.4",
    _node(
        "issue",
        "Инструмент",
        "icode ispec! idesc isupply_date? isupply_days? measure_unit tnved_code? "
        "okpdcode? okpdname?",
        _node("trade", "Договор", _TRADE.format("cparty_country?", ""), overrides=(_COUNTERPARTY,)),
    ),
    detailed=True,
)
ALL_TRADES = _extract(
    "TR_TR_PART",
    "Сводная выписка из реестра договоров",
    "п. 4.5",
    _node(
        "issue",
        "Инструмент",
        "icode ispec! idesc measure_unit okpdcode? okpdname?",
        _node(
            "trade",
            "Договоры",
            _TRADE.format("", "general_agreement! ext_number!"),
            repeats=True,
            overrides=(_COUNTERPARTY,),
        ),
        repeats=True,
    ),
)

_line = _node(
    "issue",
    "Инструменты",
    "icode ispec! iname deli_base! amnt amnt_cash price_ch price_ch_prct price_min price_max "
    "price_market price_awt pr_best_offer pr_best_ask deal_quant",
    repeats=True,
    overrides=(Field("amnt", "Объем", TOTAL_TYPE),),
)
_unit = _node(
    "measure_unit",
    "Единица измерения",
    "amnt_group amnt_cash_group deal_quant_group name",
    _line,
    repeats=True,
    overrides=(replace(FIELDS["measure_unit"], name="name"),),
)
_section = _node(
    "section",
    "Секция",
    "scode sname amnt_cash deal_quant",
    _unit,
    repeats=True,
    overrides=(_SECTION_CODE,),
)
SUMMARY = Report(
    "TR_SUMMARY",
    "Бюллетень по итогам торгов",
    "п. 4.6",
    _node("report", "Отчет", "code name date", _section),
)

REPORTS = {each.code: each for each in (BIDS, FIXED_BIDS, ONE_TRADE, ALL_TRADES, SUMMARY)}
