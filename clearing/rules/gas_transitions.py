"""The 21 statuses of a gas contract, and the transitions between them (3.3)."""

from clearing.rules.state_machine import NEW, StateMachine, Transition
from clearing.rules.state_machine import Effect as Do
from clearing.rules.state_machine import Fact as If
from clearing.rules.state_machine import Trigger as On

_OPEN = {
    "ЗР": "Допущен к клирингу, контроль оплаты еще не начался",
    "РР": "Ждет денег покупателя",
    "ОТ": "Оплата обеспечена, ждем транспортного обеспечения",
    "РТ": "Идет поставка",
    "Т": "Срок поставки истек, ждем сведений об объемах или доплаты",
    "НИ-Б": "Покупатель не обеспечил оплату или транспортировку в срок",
    "НП-С": "Продавец не внес транспортное обеспечение в срок",
    "НТ": "Продавец не внес транспортное обеспечение: ждем уплаты неустойки",
    "НН-Б": "Покупатель не отобрал газ или не оплатил отобранное сверх договора",
    "НН-С": "Продавец не сдал газ",
}
_FINISHED = {
    "О": "Не допущен к клирингу",
    "ИС": "Исполнен",
    "НИ-Б-НУ": "Прекращен: покупатель не дал обеспечения, неустойка удержана",
    "НИ-Б-ОН": "Исключен из пула: покупатель не дал обеспечения, без неустойки",
    "НП-С-НУ": "Прекращен: продавец не дал обеспечения, неустойка удержана",
    "НП-С-ОН": "Исключен из пула: продавец не дал обеспечения, без неустойки",
    "ДВ": "Исключен из пула по вине обеих сторон, без неустойки",
    "НН-Б-НУ": "Прекращен: покупатель не отобрал газ, неустойка удержана",
    "НН-Б-ОН": "Исключен из пула: покупатель не отобрал газ, без неустойки",
    "НН-С-НУ": "Прекращен: продавец не сдал газ, неустойка удержана",
    "НН-С-ОН": "Исключен из пула: продавец не сдал газ, без неустойки",
}

_UNSECURED, _AT_FAULT = "РР ОТ НИ-Б НП-С", ("НИ-Б", "НП-С", "НН-Б", "НН-С")
# Volumes that were reversed after a verdict are loaded anew in these.
_JUDGED = "НН-Б НН-С НН-Б-НУ НН-Б-ОН НН-С-НУ НН-С-ОН НИ-Б-ОН ДВ"
_TIME, _VERDICT = (On.CONTROL, On.CLOCK), (On.DECISION, On.CLOCK)
_FINED, _SPARED = (If.DECIDED, If.PENALTY, If.COLLECTABLE), (If.DECIDED, ~If.PENALTY)
_FINE, _RELEASE = (Do.PENALISE, Do.RELEASE), (Do.RELEASE,)

# fmt: off
STATE_MACHINE = StateMachine(_OPEN | _FINISHED, frozenset(_FINISHED), [Transition(*row) for row in (
    # From, trigger, guard, to, effects, clause.
    (f"{NEW} О", (On.ADMISSION,), (If.COVERED,), "ЗР", (Do.BLOCK_COLLATERAL,), "3.3"),
    (f"{NEW} О", (On.ADMISSION,), (), "О", (), "3.3"),

    ("ЗР", _TIME, (If.STARTED,), "РР", (), "3.3"),
    ("РР НИ-Б", (On.CONTROL,), (~If.FUNDED, ~If.DECIDED, If.FUNDABLE), "ОТ", (Do.BLOCK_VALUE,), "3.3, 6.15.1"),
    (_UNSECURED, (On.BUYER_TRANSPORT,), (~If.DECIDED, ~If.BUYER_CARRIES, If.BUYER_CAN_CARRY), "", (Do.BLOCK_BUYER_TRANSPORT,), "6.15.2"),
    (_UNSECURED, (On.SELLER_TRANSPORT,), (~If.DECIDED, ~If.SELLER_CARRIES, If.SELLER_CAN_CARRY), "", (Do.BLOCK_SELLER_TRANSPORT,), "6.15.2"),
    ("ОТ НИ-Б НП-С", (On.SELLER_TRANSPORT,), (If.FUNDED, ~If.DECIDED, If.BUYER_CARRIES, If.SELLER_CARRIES), "РТ", (Do.ORDER_DELIVERY,), "3.3"),
    ("ОТ", (On.CLOCK,), (If.PROVISION_OVER, If.BUYER_CARRIES, ~If.SELLER_CARRIES), "НП-С", (), "3.3"),
    ("РР ОТ", (On.CLOCK,), (If.PROVISION_OVER, If.SELLER_CARRIES), "НИ-Б", (), "3.3"),

    ("РТ", (On.CLOCK,), (If.DELIVERY_LATE,), "Т", (), "3.3"),
    ("РТ Т", (On.VOLUMES,), (If.SELLER_SHORT,), "НН-С", (Do.DELIVER,), "3.3"),
    ("РТ Т", (On.VOLUMES,), (If.BUYER_SHORT,), "НН-Б", (Do.DELIVER,), "3.3"),
    ("РТ Т", (On.VOLUMES,), (~If.PAYABLE,), "Т", (Do.DELIVER, Do.FREE_SELLER), "3.3"),
    ("РТ Т", (On.VOLUMES,), (), "ИС", (Do.DELIVER, Do.RELEASE), "3.3"),
    (_JUDGED, (On.VOLUMES,), (If.DECIDED, If.CONFIRMED), "", (Do.DELIVER,), "3.3"),
    ("Т", (On.CONTROL,), (If.FULFILLED, If.PAYABLE), "ИС", (Do.PAY, Do.RELEASE), "3.3"),
    ("Т", (On.DECISION,), (If.BUYER_INSOLVENT,), "НИ-Б-ОН", _RELEASE, "3.3"),
    ("РР ОТ НН-С", (On.DECISION,), (If.BUYER_INSOLVENT, If.SELLER_INSOLVENT), "ДВ", _RELEASE, "3.3"),
    ("НН-С", (On.DECISION,), (If.BUYER_INSOLVENT,), "НН-Б", (), "3.3"),
    ("НИ-Б", _VERDICT, _FINED, "НИ-Б-НУ", _FINE, "3.3"),
    ("НИ-Б", _VERDICT, _SPARED, "НИ-Б-ОН", _RELEASE, "3.3"),
    ("НП-С НТ", _VERDICT, _FINED, "НП-С-НУ", _FINE, "3.3"),
    ("НП-С НТ", _VERDICT, _SPARED, "НП-С-ОН", _RELEASE, "3.3"),
    ("НП-С", _VERDICT, (If.DEMANDABLE,), "НТ", (Do.FREE_INJURED, Do.DEMAND), "3.3, 6.10"),
    ("НН-Б", _VERDICT, _FINED, "НН-Б-НУ", _FINE, "3.3"),
    ("НН-Б", _VERDICT, _SPARED, "НН-Б-ОН", _RELEASE, "3.3"),
    ("НН-С", _VERDICT, _FINED, "НН-С-НУ", _FINE, "3.3"),
    ("НН-С", _VERDICT, _SPARED, "НН-С-ОН", _RELEASE, "3.3"),
    ("НИ-Б НН-Б НН-С", _VERDICT, (If.DEMANDABLE,), "", (Do.FREE_INJURED, Do.DEMAND), "6.10"),

    ("ИС Т НН-Б НН-С", (On.REVERSAL,), (), "РТ", (), "3.3"),
    *((f"{each}-НУ", (On.PENALTY_REVERSAL,), (), f"{each}-ОН", (), "3.3") for each in _AT_FAULT),
    (" ".join(_OPEN), (On.ANNULMENT,), (~If.DECIDED,), "О", _RELEASE, "3.3"),
)])
# fmt: on
