"""Staff's decisions about contracts: insolvency, exclusion, termination, corrected trades."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from clearing.documents.contracts import BUYER, SELLER
from clearing.models import Contract, Discrepancy, Insolvency
from clearing.models.contracts import BOTH
from clearing.rules import figures
from clearing.rules.machine import Fact, Trigger
from clearing.services import admission, day
from clearing.services.dossier import Dossier
from clearing.services.run import Run
from clearing.services.standing import Standing, other
from portal.formats.conditions import IN_THE_FUTURE
from portal.formats.problems import Refusal, Rule
from portal.formats.spelling import show_date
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

_GAS_CULPRITS = {"НИ-Б": BUYER, "НН-Б": BUYER, "НП-С": SELLER, "НН-С": SELLER}


def culprits(it: Standing) -> list[str]:
    """The sides that may be found insolvent now."""
    contract, today = it.contract, it.run.today
    if it.insolvency or not contract.is_open:
        return []
    if contract.is_gas:
        if contract.status in _GAS_CULPRITS:
            return [_GAS_CULPRITS[contract.status]]
        return [BOTH] if contract.status in ("РР", "ОТ") and it.holds(Fact.PROVISION_OVER) else []
    # The seller's word against an unconfirmed contract counts only once the buyer's time is up.
    has_failed = contract.status == "СТ" or contract.debt or contract.blame
    is_late = contract.status in ("Т", "П") and today >= it.seller_default
    found = {
        BUYER: (contract.blame and contract.is_confirmed)
        or (has_failed and today >= it.buyer_default),
        SELLER: (is_late or contract.status == "НН-С")
        and not (contract.debt or contract.is_fulfilled),
    }
    return [side for side, is_at_fault in found.items() if is_at_fault]


def queue(run: Run) -> list[tuple[Contract, list[str]]]:
    suspects = Contract.objects.open().exclude(
        status__in=("ЗР", "РТ", "РТ-БГ", "АР", "ОТ-БГ"), blame="", delivered=0
    )
    found = (
        suspects.filter(insolvency=None)
        .select_related("insolvency", "buyer", "seller")
        .order_by("trn")
    )
    return [(each, sides) for each in found if (sides := culprits(Standing(run, each)))]


def penalty(it: Standing, side: str) -> Decimal:
    """Nothing where 3.1 and 3.3 have no such status, or where the other side has waived it."""
    contract = it.contract
    if (
        side == BOTH
        or (side == BUYER and contract.is_dedicated)
        or getattr(contract, f"{other(side)}_waives")
    ):
        return ZERO
    if side == SELLER and contract.controller_id == contract.seller_id:
        seller = it.run.member(contract.seller_id)
        if seller and not seller.pays_penalty_as_controller:
            return ZERO
    return figures.percent_of(
        figures.value_of(contract.price, shortfall(contract, side)), contract.penalty_rate
    )


def shortfall(contract: Contract, side: str) -> Decimal:
    if contract.is_gas:
        return max(contract.amount - (contract.handed if side == SELLER else contract.taken), ZERO)
    return contract.undelivered


def _dossier(run: Run, trn: int) -> Dossier:
    contract = run.contract(trn)
    assert contract is not None
    return Dossier(run, contract)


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
        it = _dossier(run, trn)
        if side not in culprits(it):
            raise Refusal(NOT_IN_DEFAULT())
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
            shortfall=shortfall(it.contract, side),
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


def _clear_buyer(it: Dossier, ground: str) -> None:
    it.contract.blame = ""
    it.record(f"Клиринговая организация не нашла вины покупателя: {ground}")
    if it.contract.is_completed:
        it.fire(Trigger.ACQUITTAL)


def _give_up_penalty(it: Dossier, ground: str) -> None:
    it.record(f"Неустойка в клиринге не взыскана: {ground}")
    it.lift_penalty()


def _by_trigger(title: str, trigger: Trigger) -> Ruling:
    return Ruling(title, lambda it: it.can(trigger), lambda it, ground: it.fire(trigger, ground))


RULINGS = {
    "exclude": _by_trigger("Исключить из пула без признания несостоятельности", Trigger.EXCLUSION),
    "terminate": _by_trigger("Прекратить: исполнение невозможно", Trigger.TERMINATION),
    "clear": Ruling(
        "Снять претензию к покупателю",
        lambda it: it.contract.blame and not it.insolvency,
        _clear_buyer,
    ),
    "give-up": Ruling(
        "Завершить без взыскания неустойки", lambda it: it.insolvency, _give_up_penalty
    ),
}


def rulings(it: Dossier) -> dict[str, Ruling]:
    return {
        name: each for name, each in RULINGS.items() if it.contract.is_open and each.is_possible(it)
    }


def rule(trn: int, name: str, ground: str) -> None:
    with day.running(f"{name}/{trn}") as run:
        it = _dossier(run, trn)
        if name not in rulings(it):
            raise Refusal(NOT_NOW(status=it.contract.status))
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
