"""Staff's decisions about contracts: insolvency, exclusion, termination, corrected trades."""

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
from portal.formats.problems import Refusal, Rule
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
    has_not_paid = contract.status == "СТ" or (contract.status == "РР" and contract.is_completed)
    is_late = contract.status in ("Т", "П") and today >= it.seller_default
    found = {
        BUYER: contract.blame or (has_not_paid and today >= it.buyer_default),
        SELLER: is_late or contract.status == "НН-С",
    }
    return [side for side, is_at_fault in found.items() if is_at_fault]


def queue(run: Run) -> list[tuple[Contract, list[str]]]:
    suspects = Contract.objects.open().exclude(
        status__in=("ЗР", "РТ", "РТ-БГ", "АР", "ОТ-БГ"), blame=""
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
    seller = it.run.member(contract.seller_id)
    if (
        side == SELLER
        and contract.controller_id == contract.seller_id
        and seller
        and not seller.pays_penalty_as_controller
    ):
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


def end(trn: int, trigger: Trigger, ground: str) -> None:
    """An exclusion with no insolvency (БП), or an end on the pipeline operator's notice (ПР)."""
    with day.running(f"ending/{trn}") as run:
        it = _dossier(run, trn)
        if not it.fire(trigger, ground):
            raise Refusal(NOT_NOW(status=it.contract.status))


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
