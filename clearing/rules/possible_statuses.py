"""Works out which statuses a contract's recorded facts allow (3.1, 3.3).

The audit uses it as a second opinion, so it does not read the transition tables.
"""

from dataclasses import dataclass

from clearing.rules.sides import BUYER, SELLER


@dataclass(frozen=True)
class Record:
    """The facts about one contract that the audit has derived from the books."""

    is_gas: bool
    is_dedicated: bool
    has_advance: bool
    is_admitted: bool
    is_funded: bool
    is_confirmed: bool
    is_completed: bool
    is_short: bool
    # The buyer owes more than has been recorded as claims.
    is_indebted: bool
    # Whether each of these days has come.
    control_began: bool
    provision_is_due: bool
    delivery_is_due: bool
    # The side that staff found insolvent, `both`, or nothing.
    insolvent: str
    is_fined: bool
    owes_penalty: bool
    # A delivery was taken back, so the quantity may differ from the one that it ended with.
    is_revised: bool = False


def possible(record: Record) -> set[str]:
    """Returns the statuses that fit. There are several where a control's hour or staff decide."""
    if not record.is_admitted:
        return {"О"}
    if record.insolvent and not record.owes_penalty:
        return _of_gas_verdict(record) if record.is_gas else _of_goods_verdict(record)
    statuses = _of_gas(record) if record.is_gas else _of_goods(record)
    if record.owes_penalty and record.insolvent == SELLER:
        return {"НТ", "НП-С", "НН-С"} if record.is_gas else {"НН-С", "НН-НУ", "Т", "П"}
    return statuses


def _unfunded(record: Record, overdue: set[str]) -> set[str]:
    if not record.control_began:
        return {"ЗР"}
    return {"ЗР", "РР", *(overdue if record.provision_is_due else ())}


def _of_goods(record: Record) -> set[str]:
    pool = "-БГ" if record.is_dedicated else ""
    ended = set() if record.is_indebted else {"ПР", "БП"}
    if not record.is_funded:
        return _unfunded(record, {"СТ"}) | {"ПР"}
    if not record.is_confirmed:
        return {f"ОТ{pool}", "П", *ended, *(["НН-С"] if record.delivery_is_due else [])}
    delivering = "АР" if record.has_advance and not record.is_dedicated else f"РТ{pool}"
    statuses = {delivering, *ended, *(("Т", "НН-С") if record.delivery_is_due else ())}
    if not record.is_completed:
        return statuses
    if record.is_short:
        return statuses | {"НН-С"}
    if record.is_indebted:
        return statuses | ({"ПЗ-БГ", "РР"} if record.is_dedicated else set())
    # A report that came after the default date leaves the seller in default.
    return {"ИС", *(statuses if record.delivery_is_due else ended if record.is_revised else ())}


def _of_goods_verdict(record: Record) -> set[str]:
    if record.insolvent == SELLER:
        return {"НН-НУ" if record.is_fined else "НН"}
    if record.is_dedicated:
        return {"НИ-БГ"}
    if not record.is_funded:
        return {"НИ" if record.is_fined else "НИ-ОН"}
    if not record.is_confirmed:
        return {"НП" if record.is_fined else "НП-ОН"}
    if record.is_fined:
        return {"НВ-НУ"}
    return {"НВ"} if record.is_short and not record.is_revised else {"НИ-ОН", "НВ"}


def _of_gas(record: Record) -> set[str]:
    if not record.is_funded:
        return _unfunded(record, {"НИ-Б"})
    if not record.is_confirmed:
        return {"ОТ", *(("НИ-Б", "НП-С") if record.provision_is_due else ())}
    if record.insolvent:
        return {"НН-Б"}
    if not record.is_completed:
        return {"РТ", *(["Т"] if record.delivery_is_due else [])}
    if record.is_short:
        return {"НН-Б", "НН-С"}
    return {"Т", "НН-Б"} if record.is_indebted else {"ИС", "Т"}


def _of_gas_verdict(record: Record) -> set[str]:
    ending = "НУ" if record.is_fined else "ОН"
    if record.insolvent not in (BUYER, SELLER):
        return {"ДВ"}
    if not record.is_confirmed:
        return {f"НИ-Б-{ending}" if record.insolvent == BUYER else f"НП-С-{ending}"}
    if record.insolvent == SELLER:
        return {f"НН-С-{ending}"}
    return {f"НН-Б-{ending}", *([] if record.is_short and not record.is_revised else ["НИ-Б-ОН"])}
