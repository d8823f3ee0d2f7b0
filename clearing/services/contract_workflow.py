"""Moves a contract from status to status, by the transition tables in `rules/`."""

from datetime import date
from decimal import Decimal
from typing import Self

from clearing.rules.reservations import PAYMENT
from clearing.rules.sides import BUYER, SELLER, WHOSE
from clearing.rules.state_machine import Fact, Trigger
from clearing.services import postponements, proceeds
from clearing.services.contract_postings import EFFECTS, ContractPostings
from clearing.services.contract_state import blocking_legs
from clearing.services.unit_of_work import ClearingUnitOfWork
from portal.formats.values.formatting import money
from portal.ledger.models import ZERO
from portal.mail import outbox


class ContractWorkflow(ContractPostings):
    """Applies events to one contract: it picks each transition, runs its effects and records it."""

    @classmethod
    def of(cls, work: ClearingUnitOfWork, trn: int) -> Self:
        """Returns the workflow of a contract that is known to exist."""
        contract = work.contract(trn)
        assert contract is not None
        return cls(work, contract)

    def record(self, text: str, status: str = "") -> None:
        """Adds a line to the contract's timeline."""
        self.work.add_event(self.contract, text, status)

    def can(self, trigger: Trigger) -> bool:
        return (
            self.contract.state_machine.choose(self.contract.status, trigger, self.holds)
            is not None
        )

    def fire(self, trigger: Trigger, text: str = "") -> bool:
        """Takes the first transition that fits the trigger, and says whether there was one."""
        contract = self.contract
        row = contract.state_machine.choose(contract.status, trigger, self.holds)
        if row is None:
            return False
        was_open = contract.is_open
        sentences = [text, *(EFFECTS[effect](self) for effect in row.effects)]
        is_new = row.target not in ("", contract.status)
        contract.status = row.target or contract.status
        contract.finished_on = None if contract.is_open else contract.finished_on or self.work.day
        self.record(" ".join(filter(None, sentences)), contract.status if is_new else "")
        if self.insolvency and self.insolvency.is_demanded and not contract.is_in_work:
            contract.demands.update(is_open=False)
        has_ended = was_open and not contract.is_open
        if has_ended and contract.is_confirmed and not contract.is_completed:
            self.mail_party(
                contract.controller_id or contract.seller_id,
                f"Поручение на поставку К-03 отозвано. {contract.status_text}.",
            )
        return True

    def mail_party(self, organisation_id: int, text: str) -> None:
        """Mails a party about something that the regulation has no form for."""
        if (member := self.work.member(organisation_id)) and member.email:
            context = {"contract": self.contract, "text": text}
            outbox.write(
                member.email, f"Договор {self.contract}", "mail/clearing_contract.txt", context
            )

    def fire_repeatedly(self, trigger: Trigger) -> None:
        """Fires the trigger until no transition fits."""
        while self.fire(trigger):
            pass

    def follow_clock(self) -> None:
        """Takes the transitions that the passing of time has made due."""
        contract = self.contract
        is_unreported = contract.delivered and not (contract.is_completed or self.insolvency)
        if (
            is_unreported
            and contract.is_open
            and not contract.is_short
            and self.holds(Fact.SELLER_DEFAULT)
            and not self.holds(Fact.AWAITED)
        ):
            text = "Итогового отчета нет, но поставлено достаточно: поставка завершена."
            self.deliver(contract.delivered, Trigger.COMPLETION, text)
        self.fire_repeatedly(Trigger.CLOCK)

    def deliver(
        self, total: Decimal, trigger: Trigger, text: str, filed_on: date | None = None
    ) -> None:
        """Executes a report of delivery. `total` is all that has been delivered so far."""
        contract = self.contract
        if filed_on:
            contract.reported_on = max(filed_on, contract.reported_on or filed_on)
        self._before, self._shipped = self.obligations, total - contract.delivered
        contract.delivered = total
        contract.is_completed |= trigger is not Trigger.SHIPMENT
        is_taken = self.fire(trigger, text)
        assert is_taken
        if self._shipped > 0:
            postponements.leave_time_to_settle(self)

    def net(self, amount: Decimal) -> None:
        """Sets an amount off against the buyer's obligation, as П-05 asks."""
        self._before = self.obligations
        self.contract.netted += amount
        proceeds.release_surplus(self)
        self.add_correction("Н", ZERO, amount)
        self.record(f"Зачтено {money(amount)} ₽.")

    def count_repayment(self, debtor: str, amount: Decimal) -> None:
        """Counts a repaid claim as a payment under the contract, or as the return of one."""
        contract, before = self.contract, self.obligations
        change = amount if debtor == BUYER else -amount
        contract.paid, contract.claimed = contract.paid + change, contract.claimed - change
        if contract.is_open and debtor == SELLER:
            account_keys, free = [self.clearing_account(BUYER)], self.work.ledger.free
            legs = blocking_legs(f"{BUYER}.{PAYMENT}", amount, account_keys, free)
            self._post("Снова заблокирована оплата", legs)
            proceeds.release_surplus(self)
            if not contract.is_gas:
                self.add_correction("П", ZERO, change, before)
        self.record(f"В счет задолженности {WHOSE[debtor]} уплачено {money(amount)} ₽.")

    def lift_penalty(self) -> None:
        """Cancels a penalty that has not been collected, so that the contract can end."""
        assert self.insolvency is not None
        self.insolvency.penalty = ZERO
        self.insolvency.save()
        self.fire_repeatedly(Trigger.DECISION)

    def claim_penalty(self) -> None:
        """Collects what there is, and leaves the rest to the injured side as a claim."""
        assert self.insolvency is not None
        self.insolvency.claimed = self.penalty_lacking
        self.fire_repeatedly(Trigger.DECISION)
