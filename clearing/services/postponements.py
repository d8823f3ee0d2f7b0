"""Moves a contract's deadlines when the exchange itself has used up a side's time."""

from datetime import date

from clearing.services.contract_state import ContractState
from portal.formats.values.formatting import day


def postpone_delivery(state: ContractState, working_days: int, why: str) -> None:
    """Moves the dates for delivering and settling by these working days. Gas is never moved."""
    contract, shift = state.contract, state.work.schedule.shift
    if working_days > 0 and not contract.is_gas:
        contract.deliver_by = shift(contract.deliver_by, working_days)
        contract.settle_by = shift(contract.settle_by, working_days)
        state.work.add_event(
            contract, f"{why}, поэтому срок поставки перенесен на {day(contract.deliver_by)}."
        )


def leave_time_to_pay(state: ContractState) -> None:
    """Moves the provision date of a contract that was loaded after that date had passed."""
    contract, schedule, today = state.contract, state.work.schedule, state.work.today
    is_past = contract.is_day_ahead and state.work.now > state.provision_ends
    if is_past or contract.provide_by < today:
        why, was = "Торговый день загружен с опозданием", contract.provide_by
        contract.provide_by = schedule.shift(today, 1)
        state.work.add_event(
            contract, f"{why}, поэтому дата обеспечения перенесена на {day(contract.provide_by)}."
        )
        postpone_delivery(state, schedule.working_days_between(was, contract.provide_by), why)


def leave_time_to_deliver(state: ContractState, notified_on: date) -> None:
    """Moves the delivery date if the notice is executed after that date has passed."""
    contract, today = state.contract, state.work.today
    if contract.deliver_by < today:
        lost = state.work.schedule.working_days_between(
            max(notified_on, contract.provide_by), today
        )
        postpone_delivery(state, lost, "Уведомление исполнено с опозданием")


def leave_time_to_settle(state: ContractState) -> None:
    """Moves a passed date for settling, since a buyer cannot pay a debt before it knows of it."""
    contract, today = state.contract, state.work.today
    if contract.is_open and contract.debt and contract.settle_by < today:
        contract.settle_by = state.work.schedule.shift(today, 1)
        state.work.add_event(
            contract,
            "Поставка учтена после срока оплаты, поэтому он перенесен на "
            f"{day(contract.settle_by)}.",
        )


def leave_time_to_report(state: ContractState) -> None:
    """Gives the seller until the next working day to replace a reversed report."""
    schedule, today = state.work.schedule, state.work.today
    postpone_delivery(
        state,
        schedule.working_days_between(state.seller_default, schedule.shift(today, 1)),
        "Отчет сторнирован",
    )
