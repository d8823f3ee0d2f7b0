"""Staff's decisions about contracts: insolvency, exclusion, termination, corrected trades."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from clearing.documents.contracts import BUYER, SELLER
from clearing.models import Contract, Discrepancy, Insolvency
from clearing.models.contracts import BOTH
from clearing.rules import figures
from clearing.rules.machine import Fact, Trigger
from clearing.services import admission, awaited, day, penalties
from clearing.services.awaited import Awaited
from clearing.services.dossier import Dossier
from clearing.services.run import Run
from clearing.services.standing import Standing
from portal.formats.declaring.conditions import IN_THE_FUTURE
from portal.formats.problems import Refusal, Rule
from portal.formats.values.spelling import show_date
from portal.ledger.models import ZERO
from portal.parties.models import Person

NOT_IN_DEFAULT = Rule(
    "clearing.not_in_default",
    "Сейчас нет оснований признать несостоятельность этой стороны.",
    "п. 3.1",
)
NOT_NOW = Rule("clearing.not_now", "В статусе {status} это решение принять нельзя.", "п. 3.1")
ALREADY_RESOLVED = Rule("clearing.resolved", "Это расхождение уже разобрано.")
PERFORMED = Rule(
    "clearing.performed",
    "По договору уже были поставка или расчеты, либо он завершен: заменить его нельзя.",
)
STILL_LACKING = Rule("clearing.still_lacking", "По-прежнему не хватает: {what}.")

NOT_YET = Rule("clearing.facts_awaited", "Решать рано. {what}", "пп. 2.5, 6.1, 6.2")
_GAS_CULPRITS = {"НИ-Б": BUYER, "НН-Б": BUYER, "НП-С": SELLER}

# Released under these names.
penalty, shortfall = penalties.penalty, penalties.shortfall


class Fault(NamedTuple):
    side: str
    # The last day on which it can be put right. Volumes of gas are final, and have none.
    default_day: date | None = None
    # Whose money would put it right.
    payers: tuple[str, ...] = ()


def faults(it: Standing) -> list[Fault]:
    """As the facts stand so far. A side has its earliest one."""
    if it.insolvency or not it.contract.is_open:
        return []
    found = sorted(
        _gas_faults(it) if it.contract.is_gas else _goods_faults(it),
        key=lambda each: each.default_day or date.min,
    )
    return [
        next(each for each in found if each.side == side)
        for side in dict.fromkeys(each.side for each in found)
    ]


def _debt(it: Standing) -> Iterator[Fault]:
    if it.contract.debt and it.holds(Fact.SETTLEMENT_OVER):
        yield Fault(BUYER, it.default_day(it.contract.settle_by), (BUYER,))


def _goods_faults(it: Standing) -> Iterator[Fault]:
    contract = it.contract
    yield from _debt(it)
    if contract.status == "СТ":
        yield Fault(BUYER, it.last_day_to_pay, (BUYER,))
    if contract.blame and contract.is_short:
        # The seller's word counts only once the buyer's time is up.
        yield Fault(BUYER, it.seller_default if contract.is_confirmed else it.last_day_to_pay)
    is_late = contract.status in ("Т", "П", "НН-С") and not contract.debt
    if is_late and it.holds(Fact.SELLER_BEHIND):
        yield Fault(SELLER, it.seller_default)


def _gas_faults(it: Standing) -> Iterator[Fault]:
    contract, status = it.contract, it.contract.status
    if status in ("НИ-Б", "НП-С"):
        yield Fault(_GAS_CULPRITS[status], contract.provide_by, (_GAS_CULPRITS[status],))
    elif status in ("РР", "ОТ") and it.holds(Fact.PROVISION_OVER):
        yield Fault(BOTH, contract.provide_by, (BUYER, SELLER))
    elif status == "НН-Б":
        yield Fault(BUYER)
    elif status == "НН-С":
        # A buyer is not at fault for leaving what was never handed over.
        left_some = contract.taken < figures.bounds(contract.handed, contract.tolerance)[0]
        alone = (SELLER, BOTH) if it.holds(Fact.BUYER_SHORT) else (SELLER,)
        yield from map(Fault, (BOTH, SELLER, BUYER) if left_some else alone)
    else:
        yield from _debt(it)


def _term(it: Standing, fault: Fault) -> list[Awaited]:
    """Gas has no days of grace before its delivery, so there the last control ends the term."""
    if fault.default_day is None:
        return []
    if it.contract.is_gas and not it.contract.is_confirmed:
        return [Awaited("Назначен еще один контроль обеспечения.")] if it.is_curable else []
    return list(awaited.default_date(it, fault.default_day))


def awaited_for(it: Standing, fault: Fault) -> list[Awaited]:
    found = [*_term(it, fault), *awaited.documents(it), *awaited.discrepancies(it)]
    for payer in fault.payers:
        assert fault.default_day is not None
        found += awaited.money_of(it, payer, fault.default_day)
    return list(dict.fromkeys(found))


def culprits(it: Standing) -> list[str]:
    """The sides that may be found insolvent now."""
    return [each.side for each in faults(it) if not awaited_for(it, each)]


def _overdue(run: Run) -> list[tuple[Standing, list[Fault]]]:
    suspects = Contract.objects.open().exclude(
        status__in=("ЗР", "РТ", "РТ-БГ", "АР", "ОТ-БГ"), blame="", delivered=0
    )
    found = (
        suspects.filter(insolvency=None)
        .select_related("insolvency", "buyer", "seller")
        .order_by("trn")
    )
    return [
        (it, own)
        for it in (Standing(run, each) for each in found)
        if (own := [each for each in faults(it) if not _term(it, each)])
    ]


def overdue(run: Run) -> list[tuple[Contract, list[str]]]:
    """Those whose default date is over. The exchange may still owe a fact about them."""
    return [(it.contract, [each.side for each in own]) for it, own in _overdue(run)]


def queue(run: Run) -> list[tuple[Contract, list[str]]]:
    """Those that can be decided now."""
    found = (
        (it.contract, [each.side for each in own if not awaited_for(it, each)])
        for it, own in _overdue(run)
    )
    return [(each, sides) for each, sides in found if sides]


def _require_nothing(found: Iterable[Awaited]) -> None:
    if texts := [each.text for each in found]:
        raise Refusal(NOT_YET(what=" ".join(texts)))


def find_insolvent(
    trn: int,
    side: str,
    *,
    order_number: str,
    order_date: date,
    reason: str,
    with_penalty: bool,
    by: Person,
) -> None:
    with day.running(f"insolvency/{trn}") as run:
        it = Dossier.of(run, trn)
        if (fault := next((each for each in faults(it) if each.side == side), None)) is None:
            raise Refusal(NOT_IN_DEFAULT())
        _require_nothing(awaited_for(it, fault))
        if order_date > run.today:
            raise Refusal(IN_THE_FUTURE(found=show_date(order_date), today=show_date(run.today)))
        found = Insolvency.objects.create(
            contract=it.contract,
            side=side,
            order_number=order_number,
            order_date=order_date,
            reason=reason,
            decided_by=by,
            decided_on=run.today,
            shortfall=penalties.unperformed(it, side),
            penalty=penalty(it, side) if with_penalty else ZERO,
        )
        it.record(
            f"Распоряжением {found} признана несостоятельность "
            f"({found.get_side_display().lower()}): {reason}"
        )
        it.settle(Trigger.DECISION)


@dataclass(frozen=True)
class Ruling:
    """A decision that takes nothing but its ground."""

    title: str
    is_possible: Callable[[Dossier], object]
    apply: Callable[[Dossier, str], object]
    awaited: Callable[[Dossier], Iterable[Awaited]] = lambda it: ()
    outlives_contract: bool = False


def _clear_buyer(it: Dossier, ground: str) -> None:
    it.contract.blame = ""
    it.record(f"Клиринговая организация не нашла вины покупателя: {ground}")
    if it.contract.is_completed:
        it.fire(Trigger.ACQUITTAL)


def _give_up_penalty(it: Dossier, ground: str) -> None:
    it.record(f"Неустойка в клиринге не взыскана: {ground}")
    it.lift_penalty()


def _claim_penalty(it: Dossier, ground: str) -> None:
    it.record(f"Неустойка взыскивается, насколько хватает денег: {ground}")
    it.claim_penalty()


def _excuse_seller(it: Dossier, ground: str) -> None:
    it.contract.reported_on = None
    it.record(f"Поставка признана своевременной: {ground}")
    penalties.recompute(it)
    it.follow_clock()
    it.settle(Trigger.CONTROL)


def _may_excuse_seller(it: Dossier) -> bool:
    contract = it.contract
    if contract.is_gas or not it.holds(Fact.SELLER_BEHIND):
        return False
    has_more = it.delivered_in_time < contract.delivered
    if it.insolvency:
        return has_more and it.is_insolvent(SELLER) and penalties.is_correctable(it)
    return contract.is_open and (has_more if contract.short_on else not contract.is_short)


def _excuse_payer(it: Dossier, ground: str) -> None:
    it.contract.is_controlled = False
    it.record(f"Оплата признана своевременной, ее учтет ближайший контроль: {ground}")


def _is_unsecured(it: Dossier) -> bool:
    contract = it.contract
    is_lacking = not contract.is_confirmed if contract.is_gas else not contract.is_funded
    return is_lacking and not (it.is_curable or it.insolvency)


def _before_exclusion(it: Dossier) -> list[Awaited]:
    return [*awaited.default_date(it, it.seller_default), *awaited.documents(it)]


def _by_trigger(
    title: str, trigger: Trigger, waits: Callable[[Dossier], Iterable[Awaited]]
) -> Ruling:
    return Ruling(
        title, lambda it: it.can(trigger), lambda it, ground: it.fire(trigger, ground), waits
    )


RULINGS = {
    "exclude": _by_trigger(
        "Исключить из пула без признания несостоятельности", Trigger.EXCLUSION, _before_exclusion
    ),
    "terminate": _by_trigger(
        "Прекратить: исполнение невозможно", Trigger.TERMINATION, awaited.documents
    ),
    "clear": Ruling(
        "Снять претензию к покупателю",
        lambda it: it.contract.blame and not it.insolvency,
        _clear_buyer,
    ),
    "paid-in-time": Ruling("Признать оплату своевременной", _is_unsecured, _excuse_payer),
    "delivered-in-time": Ruling(
        "Признать поставку своевременной",
        _may_excuse_seller,
        _excuse_seller,
        outlives_contract=True,
    ),
    "claim": Ruling(
        "Взыскать, сколько есть, а остаток учесть как долг",
        lambda it: it.insolvency,
        _claim_penalty,
    ),
    "give-up": Ruling(
        "Завершить без взыскания неустойки", lambda it: it.insolvency, _give_up_penalty
    ),
}


def rulings(it: Dossier) -> dict[str, Ruling]:
    return {
        name: each
        for name, each in RULINGS.items()
        if (it.contract.is_in_work or each.outlives_contract) and each.is_possible(it)
    }


def rule(trn: int, name: str, ground: str) -> None:
    with day.running(f"{name}/{trn}") as run:
        it = Dossier.of(run, trn)
        if name not in rulings(it):
            raise Refusal(NOT_NOW(status=it.contract.status))
        _require_nothing(RULINGS[name].awaited(it))
        RULINGS[name].apply(it, ground)


def resolve(id: int, *, follow: bool, ground: str, by: Person) -> None:
    """Either clearing follows the loaded day, or it stays as it is."""
    with day.running(f"discrepancy/{id}") as run:
        found = Discrepancy.objects.get(pk=id)
        if found.resolution:
            raise Refusal(ALREADY_RESOLVED())
        if follow:
            _follow(run, found, ground)
        found.resolution = (
            f"{'Принято по данным торгов' if follow else 'Оставлено без изменений'}: {ground}"[:500]
        )
        found.resolved_by = by
        found.save()


def _follow(run: Run, found: Discrepancy, ground: str) -> None:
    contract, trade = run.contract(found.trn), found.trade
    if contract and contract.concluded_on != found.day:
        raise Refusal(NOT_NOW(status=contract.status))
    if contract and contract.status != "О":
        _require_nothing(awaited.documents(Standing(run, contract)))
        is_touched = contract.delivered or contract.paid or contract.netted
        if is_touched or not Dossier(run, contract).fire(
            Trigger.ANNULMENT, f"Торговый день исправлен: {ground}"
        ):
            raise Refusal(PERFORMED())
        contract.admitted_on = None
        run.save()
    if trade is None:
        return
    day_loaded = admission.Admission(run, trade.version)
    if lacking := day_loaded.lacking(trade):
        raise Refusal(STILL_LACKING(what=lacking))
    if contract:
        day_loaded.readmit(contract, trade)
    else:
        day_loaded.admit([trade])
