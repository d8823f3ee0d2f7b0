"""Pays a seller. The money goes to its bank, unless П-09 keeps it or П-11 names another bank."""

from datetime import date
from decimal import Decimal

from django.conf import settings

from clearing import REGULATION
from clearing.documents import contracts, orders
from clearing.models import Contract, Order
from clearing.rules import contract_dates, figures
from clearing.rules.registers import ROUBLES
from clearing.rules.reservations import PAYMENT
from clearing.rules.sides import BUYER, SELLER
from clearing.services import funds
from clearing.services.contract_state import ContractState
from portal.banking.models import Payout, PayoutQuerySet
from portal.formats.declaring.fields import Values
from portal.formats.values.formatting import money
from portal.ledger.models import ZERO
from portal.ledger.posting import Leg, block, move

# The forms whose execution may pay the seller.
PAYING = [
    each.code
    for each in (
        contracts.SHIPMENT, contracts.COMPLETION, contracts.BREACH, contracts.NOTICE,
        contracts.CONTROLLERS_NOTICE, contracts.CONTROLLERS_COMPLETION,
        contracts.CONTROLLERS_BREACH,
    )
]  # fmt: skip


def bank_of(values: Values) -> dict[str, str]:
    """Returns the bank details that a row of П-11 gives, under the names that a payout has."""
    return {
        "bank_account": contracts.BANK_ACCOUNT.of(values),
        "bank_name": contracts.BANK_NAME.of(values),
        "bic": contracts.BIC.of(values),
        "correspondent_account": contracts.CORRESPONDENT_ACCOUNT.of(values),
    }


def needs_second_person(order: Order) -> bool:
    """Says whether staff keyed this П-11 in, which makes it a change of bank details by staff."""
    return bool(settings.SECOND_PERSON and order.keyed_by_id)


def delays() -> dict[str, str]:
    """Returns why payouts must wait, by the numbers of their contracts.

    The time that staff take over a paper П-09 or П-11 must not let the money leave ahead of it.
    """
    waiting, causes = Order.objects.waiting().select_related("document"), dict[str, str]()
    for paper in waiting.filter(kind=orders.PAPER.code):
        later = Payout.objects.unsent().filter(
            book=REGULATION, payee=paper.organisation_id, made_at__gte=paper.document.received_at
        )
        cause = f"Не разобран бумажный документ продавца вх. № {paper.document_id}."
        causes |= {each.reference: cause for each in later.exclude(reference="")}
    for each in waiting.filter(kind=contracts.KEEPING.code):
        if payouts_ahead_of(each).exists():
            causes[str(each.trn)] = "По договору есть П-09, которое еще не исполнено."
    for each in waiting.filter(kind=contracts.PAYEE.code):
        if needs_second_person(each):
            cause = "По договору есть бумажное П-11, которое еще не подтверждено или не исполнено."
            causes[str(each.trn)] = cause
    return causes


def payouts_ahead_of(keeping: Order) -> PayoutQuerySet:
    """Returns the unsent payouts for reports that came with this П-09 but ran before it (2.6)."""
    reports = Order.objects.filter(
        trn=keeping.trn,
        kind__in=PAYING,
        due_on__lte=keeping.due_on,
        ended_at__gt=keeping.document.received_at,
    )
    return Payout.objects.unsent().filter(
        book=REGULATION, reference=str(keeping.trn), document__in=reports.values("document")
    )


def pay(state: ContractState, amount: Decimal) -> None:
    """Moves the buyer's payment to the seller's clearing register, and hands it over."""
    if not amount:
        return
    work, contract, seller = state.work, state.contract, state.clearing_account(SELLER)
    held = min(amount, state.held(BUYER, PAYMENT, asset=ROUBLES))
    legs = [
        Leg(state.clearing_account(BUYER), -amount, -held, f"{BUYER}.{PAYMENT}"),
        Leg(seller, amount),
    ]
    work.post(f"Оплата товара по договору {contract}", legs, state.reference)
    contract.paid += amount
    hand_over(state, amount)


def hand_over(state: ContractState, amount: Decimal) -> None:
    """Pays out what has come to the seller's clearing register, less what П-09 keeps."""
    work, contract = state.work, state.contract
    rest = amount - _keep(state, amount)
    for order in work.orders.waiting(trn=contract.trn, kind=contracts.PAYEE.code):
        if order.confirmed_by_id or not (contract.payee or needs_second_person(order)):
            contract.payee = bank_of(order.values)
            work.orders.finish(order)
    if rest:
        vat = (
            f"В том числе НДС {contract.vat_rate}% "
            f"{figures.vat_in(rest, contract.vat_rate):.2f} руб."
        )
        purpose = f"Оплата товара по договору поставки {contract}. {vat}"
        payout = funds.pay_out(
            work, state.clearing_account(SELLER), rest, purpose, state.reference, contract.payee
        )
        if contract.is_gas:
            payout.held_through = last_day_to_keep(contract)
            payout.save(update_fields=["held_through"])


def last_day_to_keep(contract: Contract) -> date:
    return contract_dates.last_day_to_keep_gas_proceeds(
        contract.deliver_by, is_day_ahead=contract.is_day_ahead
    )


def _keep(state: ContractState, amount: Decimal) -> Decimal:
    """Applies the waiting П-09 orders to the amount, and returns how much of it they keep."""
    work, seller, kept = state.work, state.clearing_account(SELLER), ZERO
    for order in work.orders.waiting(trn=state.contract.trn, kind=contracts.KEEPING.code):
        register = work.register(contracts.KEEPING_REGISTER.of(order.values))
        part = min(orders.AMOUNT.of(order.values) - order.used, amount - kept)
        if register is None or not part:
            continue
        if register.account_key() != seller:
            work.post(
                f"Выручка в обеспечение по договору {state.contract}",
                move(seller, register.account_key(), part),
                state.reference,
            )
        kept, order.used = kept + part, order.used + part
        order.note = f"На регистре {register} оставлено {money(order.used)} ₽."
        # The report that is being executed still counts as waiting.
        if (
            order.used < orders.AMOUNT.of(order.values)
            and work.orders.waiting(trn=order.trn, kind__in=PAYING)[1:]
        ):
            order.save()
        else:
            work.orders.finish(order, order.note)
    return kept


def release_surplus(state: ContractState) -> None:
    """Frees what is blocked beyond the buyer's obligation, guarantees before roubles."""
    surplus, legs = state.held(BUYER, PAYMENT) - state.contract.cur_value, []
    for name, account_key, amount in sorted(
        state.reserved(BUYER, PAYMENT), key=lambda each: each[1].asset
    ):
        part = max(min(surplus, amount), ZERO)
        legs.append(block(account_key, name, -part))
        surplus -= part
    state.work.post(f"Разблокирован излишек по договору {state.contract}", legs, state.reference)
