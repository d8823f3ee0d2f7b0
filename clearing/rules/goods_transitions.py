"""The 25 statuses of a contract for goods, and the transitions between them (3.1)."""

from clearing.rules.state_machine import NEW, StateMachine, Transition
from clearing.rules.state_machine import Effect as Do
from clearing.rules.state_machine import Fact as If
from clearing.rules.state_machine import Trigger as On

_OPEN = {
    "ЗР": "Допущен к клирингу, контроль оплаты еще не начался",
    "РР": "Ждет денег покупателя",
    "СТ": "Покупатель не обеспечил оплату в срок",
    "ОТ": "Оплата обеспечена, ждем подтверждения поставки",
    "ОТ-БГ": "Оплата обеспечена в выделенном пуле, ждем подтверждения поставки",
    "П": "Уведомление о транспорте и реквизитных заявках просрочено",
    "РТ": "Идет поставка",
    "РТ-БГ": "Идет поставка по договору выделенного пула",
    "АР": "Аванс выплачен, идет поставка",
    "Т": "Поставка просрочена",
    "ПЗ-БГ": "Товар поставлен, ждем оплаты",
    "НН-С": "Продавец не исполнил поставку: ждем решения или уплаты неустойки",
}
_FINISHED = {
    "О": "Не допущен к клирингу",
    "ИС": "Исполнен",
    "НИ": "Прекращен: покупатель не оплатил, неустойка удержана",
    "НИ-ОН": "Исключен из пула: покупатель не оплатил, без неустойки",
    "НИ-БГ": "Исключен из выделенного пула по вине покупателя, без неустойки",
    "НП": "Прекращен: покупатель не подготовил отгрузку, неустойка удержана",
    "НП-ОН": "Исключен из пула: покупатель не подготовил отгрузку, без неустойки",
    "НВ-НУ": "Прекращен: покупатель не выбрал товар, неустойка удержана",
    "НВ": "Исключен из пула: покупатель не выбрал товар, без неустойки",
    "НН-НУ": "Прекращен: продавец не поставил товар, неустойка удержана",
    "НН": "Исключен из пула: продавец не поставил товар, без неустойки",
    "ПР": "Прекращен без исполнения и без неустойки",
    "БП": "Исключен из пула без признания несостоятельности",
}
# A contract is НН-НУ as soon as staff decide, so this is shown until the penalty is paid.
PENALTY_BEING_COLLECTED = "Прекращен: продавец не поставил товар, неустойка взыскивается"

# After any other end, a report can only replace a reversed one.
OPEN_TO_LATE_REPORTS = ("ИС", "НН", "НН-НУ", "БП")

_ANY = " ".join(_OPEN)
_UNPAID, _UNCONFIRMED, _DELIVERING = "ЗР РР СТ", "ОТ П", "РТ РТ-БГ АР Т НН-С"
_REPORTED = "ИС ПЗ-БГ РР Т НН-С"
_UNFINED = {"НИ": "НИ-ОН", "НП": "НП-ОН", "НВ-НУ": "НВ", "НН-НУ": "НН"}
_TIME, _VERDICT = (On.CONTROL, On.CLOCK), (On.DECISION, On.CLOCK)
_MAY_PAY = (~If.COMPLETED, ~If.DECIDED, If.FUNDABLE)
_MAY_CONFIRM = (~If.CONFIRMED, ~If.DECIDED)
_BACK_IN_TIME = (If.CONFIRMED, ~If.COMPLETED, ~If.DELIVERY_LATE)
_FINED, _SPARED = (If.PENALTY, If.COLLECTABLE), (~If.PENALTY,)
_FINE, _RELEASE = (Do.PENALISE, Do.RELEASE), (Do.RELEASE,)

# fmt: off
STATE_MACHINE = StateMachine(_OPEN | _FINISHED, frozenset(_FINISHED), [Transition(*row) for row in (
    # From, trigger, guard, to, effects, clause.
    (f"{NEW} О", (On.ADMISSION,), (If.COVERED,), "ЗР", (Do.BLOCK_COLLATERAL,), "3.1"),
    (f"{NEW} О", (On.ADMISSION,), (), "О", (), "3.1"),

    ("ЗР", _TIME, (If.STARTED,), "РР", (), "3.1"),
    ("РР СТ", (On.CONTROL,), (If.DEDICATED, *_MAY_PAY), "ОТ-БГ", (Do.BLOCK_VALUE,), "3.1, 6.1"),
    ("РР СТ", (On.CONTROL,), _MAY_PAY, "ОТ", (Do.BLOCK_VALUE,), "3.1, 6.1"),
    ("РР", (On.CLOCK,), (~If.COMPLETED, If.PROVISION_OVER), "СТ", (), "3.1"),

    ("ОТ-БГ П НН-С", (On.NOTICE,), (If.DEDICATED, *_MAY_CONFIRM), "РТ-БГ", (Do.ORDER_DELIVERY,), "6.3"),
    ("ОТ П НН-С", (On.NOTICE,), (If.ADVANCE, *_MAY_CONFIRM), "АР", (Do.ORDER_DELIVERY, Do.PAY_ADVANCE), "3.2, 6.3"),
    ("ОТ П НН-С", (On.NOTICE,), _MAY_CONFIRM, "РТ", (Do.ORDER_DELIVERY,), "6.3"),
    ("ОТ ОТ-БГ", (On.CLOCK,), (If.NOTICE_LATE, ~If.BUYER_BLAMED, ~If.AWAITED), "П", (), "3.1"),
    ("РТ РТ-БГ АР", (On.CLOCK,), (If.DELIVERY_LATE, If.SELLER_BEHIND, ~If.AWAITED), "Т", (), "3.1"),
    ("Т П", (On.CLOCK,), (If.SELLER_DEFAULT, If.SELLER_BEHIND, ~If.AWAITED), "НН-С", (), "3.1"),

    (_DELIVERING, (On.SHIPMENT,), (If.CONFIRMED,), "", (Do.DELIVER,), "3.2, 6.4"),
    (_DELIVERING, (On.COMPLETION,), (If.DECIDED,), "", (Do.DELIVER,), "3.2"),
    (_DELIVERING, (On.COMPLETION,), (If.SELLER_SHORT, If.BUYER_BLAMED), "", (Do.DELIVER,), "3.1"),
    (_DELIVERING, (On.COMPLETION,), (If.SELLER_BEHIND,), "НН-С", (Do.DELIVER,), "3.1"),
    (_DELIVERING, (On.COMPLETION,), (If.DEDICATED, ~If.PAYABLE), "ПЗ-БГ", (Do.DELIVER, Do.FREE_SELLER), "3.1"),
    (_DELIVERING, (On.COMPLETION,), (~If.PAYABLE,), "", (Do.DELIVER, Do.FREE_SELLER), "3.1"),
    (_DELIVERING, (On.COMPLETION,), (), "ИС", (Do.DELIVER, Do.RELEASE), "3.1, 6.4"),
    ("ПЗ-БГ РР", (On.COMPLETION,), (If.CONFIRMED,), "", (Do.DELIVER,), "3.2"),
    (f"{' '.join(OPEN_TO_LATE_REPORTS)} НИ-ОН НИ-БГ НВ НВ-НУ ПР", (On.SHIPMENT, On.COMPLETION), (), "", (Do.DELIVER,), "3.2"),
    (f"ПЗ-БГ РР {_DELIVERING}", (On.CONTROL,), (If.FULFILLED, ~If.DECIDED, ~If.SELLER_BEHIND, If.PAYABLE), "ИС", (Do.PAY, Do.RELEASE), "3.1"),
    (f"ПЗ-БГ РР {_DELIVERING}", (On.CONTROL,), (If.INDEBTED, If.HAS_ROUBLES), "", (Do.PAY,), "3.1"),
    ("ПЗ-БГ", (On.CLOCK,), (If.SETTLEMENT_DUE,), "РР", (), "3.1"),

    ("РР СТ", (On.NEW_DATES,), (~If.COMPLETED, ~If.STARTED), "ЗР", (), "2.5"),
    ("СТ", (On.NEW_DATES,), (~If.PROVISION_OVER,), "РР", (), "2.5"),
    ("РР", (On.NEW_DATES,), (If.COMPLETED, ~If.SETTLEMENT_DUE), "ПЗ-БГ", (), "2.5"),
    ("П", (On.NEW_DATES,), (~If.NOTICE_LATE, If.DEDICATED), "ОТ-БГ", (), "2.5"),
    ("П", (On.NEW_DATES,), (~If.NOTICE_LATE,), "ОТ", (), "2.5"),
    ("НН-С", (On.NEW_DATES,), (~If.CONFIRMED, ~If.SELLER_DEFAULT), "П", (), "2.5"),
    ("Т НН-С", (On.NEW_DATES,), (If.DEDICATED, *_BACK_IN_TIME), "РТ-БГ", (), "2.5"),
    ("Т НН-С", (On.NEW_DATES,), (If.ADVANCE, *_BACK_IN_TIME), "АР", (), "2.5"),
    ("Т НН-С", (On.NEW_DATES,), _BACK_IN_TIME, "РТ", (), "2.5"),

    (_ANY, _VERDICT, (If.BUYER_INSOLVENT, If.DEDICATED), "НИ-БГ", _RELEASE, "3.1"),
    (_UNPAID, _VERDICT, (If.BUYER_INSOLVENT, *_FINED), "НИ", _FINE, "3.1"),
    (_UNPAID, _VERDICT, (If.BUYER_INSOLVENT, *_SPARED), "НИ-ОН", _RELEASE, "3.1"),
    (_DELIVERING, _VERDICT, (If.BUYER_INSOLVENT, ~If.SELLER_SHORT), "НИ-ОН", _RELEASE, "3.1"),
    (_DELIVERING, _VERDICT, (If.BUYER_INSOLVENT, If.CONFIRMED, *_FINED), "НВ-НУ", _FINE, "3.1"),
    (_DELIVERING, _VERDICT, (If.BUYER_INSOLVENT, If.CONFIRMED, *_SPARED), "НВ", _RELEASE, "3.1"),
    (f"{_UNCONFIRMED} НН-С", _VERDICT, (If.BUYER_INSOLVENT, *_FINED), "НП", _FINE, "3.1"),
    (f"{_UNCONFIRMED} НН-С", _VERDICT, (If.BUYER_INSOLVENT, *_SPARED), "НП-ОН", _RELEASE, "3.1"),
    ("Т П НН-С", _VERDICT, (If.SELLER_INSOLVENT, *_FINED), "НН-НУ", _FINE, "3.1"),
    ("Т П НН-С", _VERDICT, (If.SELLER_INSOLVENT, *_SPARED), "НН", _RELEASE, "3.1"),
    ("Т П НН-С", _VERDICT, (If.SELLER_INSOLVENT, ~If.SELLER_CONTROLS), "НН-НУ", (Do.SETTLE_DEBTS, Do.FREE_INJURED, Do.FREE_GOODS), "3.1"),
    ("НН-НУ", _VERDICT, (If.UNCOLLECTED, *_FINED), "", _FINE, "3.1"),
    ("НН-НУ", _VERDICT, (If.UNCOLLECTED, *_SPARED), "НН", _RELEASE, "3.1"),
    ("НН-НУ", _VERDICT, (If.UNCOLLECTED, If.DEMANDABLE), "", (Do.DEMAND,), "6.10"),
    ("Т П НН-С", _VERDICT, (If.SELLER_INSOLVENT, If.DEMANDABLE), "НН-С", (Do.DEMAND,), "3.1, 6.10"),
    (_ANY, _VERDICT, (If.BUYER_INSOLVENT, If.DEMANDABLE), "", (Do.FREE_INJURED, Do.DEMAND), "6.10"),

    (_DELIVERING, (On.ACQUITTAL,), (If.SELLER_SHORT,), "НН-С", (), "3.1"),
    (_ANY, (On.TERMINATION,), (~If.DECIDED, ~If.INDEBTED), "ПР", _RELEASE, "3.1"),
    ("Т П НН-С", (On.EXCLUSION,), (~If.DECIDED, ~If.INDEBTED), "БП", _RELEASE, "3.1"),
    (_REPORTED, (On.REVERSAL,), (If.DEDICATED,), "РТ-БГ", (), "3.2"),
    (_REPORTED, (On.REVERSAL,), (If.ADVANCE,), "АР", (), "3.2"),
    (_REPORTED, (On.REVERSAL,), (), "РТ", (), "3.2"),
    *((fined, (On.PENALTY_REVERSAL,), (), spared, (), "3.1") for fined, spared in _UNFINED.items()),
    (_ANY, (On.ANNULMENT,), (~If.DECIDED,), "О", _RELEASE, "3.1"),
)])
# fmt: on
