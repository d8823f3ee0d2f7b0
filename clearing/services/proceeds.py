"""Paying a seller: to its bank, unless П-09 keeps the money or П-11 names another bank."""

from decimal import Decimal

from clearing.documents import contracts
from clearing.documents.contracts import BUYER, SELLER
from clearing.rules import figures
from clearing.rules.registers import ROUBLES
from clearing.services import funds
from clearing.services.standing import PAYMENT, Standing
from portal.formats.declaration import Values
from portal.ledger.models import ZERO
from portal.ledger.posting import Leg, block, move
from portal.web.tags import money


def bank_of(values: Values) -> dict[str, str]:
    """A row of П-11 as requisites."""
    names = {
        "bank_account": "BankAccount",
        "bank_name": "BankName",
        "bic": "BIC",
        "correspondent_account": "CorrespondentAccount",
    }
    return {ours: values[theirs] for ours, theirs in names.items()}


def pay(it: Standing, amount: Decimal) -> None:
    if not amount:
        return
    run, contract, seller = it.run, it.contract, it.clearing(SELLER)
    held = min(amount, it.held(BUYER, PAYMENT, asset=ROUBLES))
    legs = [Leg(it.clearing(BUYER), -amount, -held, f"{BUYER}.{PAYMENT}"), Leg(seller, amount)]
    run.post(f"Оплата товара по договору {contract}", legs, it.reference)
    contract.paid += amount
    rest = amount - _keep(it, amount)
    for order in run.orders.waiting(trn=contract.trn, kind=contracts.PAYEE.code):
        contract.payee = bank_of(order.values)
        run.orders.finish(order)
    if rest:
        vat = figures.vat_in(rest, contract.vat_rate)
        purpose = (
            f"Оплата товара по договору поставки {contract}. "
            f"В том числе НДС {contract.vat_rate}% {vat:.2f} руб."
        )
        funds.pay_out(run, seller, rest, purpose, it.reference, contract.payee)


def _keep(it: Standing, amount: Decimal) -> Decimal:
    run, seller, kept = it.run, it.clearing(SELLER), ZERO
    for order in run.orders.waiting(trn=it.contract.trn, kind=contracts.KEEPING.code):
        register, part = (
            run.register(order.values["Account"]),
            min(order.values["Amount"], amount - kept),
        )
        if register is None or not part:
            continue
        if register.purse() != seller:
            run.post(
                f"Выручка в обеспечение по договору {it.contract}",
                move(seller, register.purse(), part),
                it.reference,
            )
        kept += part
        run.orders.finish(order, f"На регистре {register} оставлено {money(part)} ₽.")
    return kept


def release_surplus(it: Standing) -> None:
    """Frees what is blocked beyond the buyer's obligation, guarantees before roubles."""
    surplus, legs = it.held(BUYER, PAYMENT) - it.contract.cur_value, []
    for name, purse, amount in sorted(it.reserved(BUYER, PAYMENT), key=lambda each: each[1].asset):
        legs.append(block(purse, name, -(part := max(min(surplus, amount), ZERO))))
        surplus -= part
    it.run.post(f"Разблокирован излишек по договору {it.contract}", legs, it.reference)
