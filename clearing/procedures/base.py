from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import date, datetime
from decimal import Decimal
from math import inf
from typing import ClassVar

from django.db.models import QuerySet

from clearing import powers
from clearing.documents.contracts import BUYER, SELLER
from clearing.models import Contract, Order, Register
from clearing.rules.registers import Role
from clearing.rules.timetable import EXTRA_DAYS_FOR_FUNDS
from clearing.services.dossier import Dossier
from clearing.services.run import Run
from portal.formats.declaring.declaration import Format
from portal.formats.problems import Problem, Rule, quoted
from portal.formats.values.formatting import money, number
from portal.formats.values.spelling import fold, show_date
from portal.ledger.posting import AccountKey
from portal.parties.models import Person
from portal.workdays import clock
from portal.workdays.calendar import DAY

NO_FUNDS = Rule(
    "clearing.no_funds", "На регистре {register} свободно {free}, а нужно {amount}.", "п. 6.5"
)
NO_CONTRACT = Rule(
    "clearing.no_contract", "Среди ваших договоров нет договора № {found}.", "п. 2.10"
)
WRONG_PARTY = Rule(
    "clearing.wrong_party", "По договору № {trn} этот документ подает {who}.", "п. 2.10"
)
FINISHED = Rule(
    "clearing.contract_finished", "Договор № {trn} уже завершен со статусом {status}.", "п. 3.1"
)
NOT_FOR_GAS = Rule(
    "clearing.not_for_gas",
    "По договорам поставки газа этот документ не подается.",
    "пп. 2.5, 2.7, 3.3",
)
ONLY_FOR_GAS = Rule(
    "clearing.only_for_gas", "Этот документ подается только по договорам поставки газа.", "п. 2.10"
)
MISMATCH = Rule(
    "clearing.contract_mismatch",
    "Указано {found}, а в договоре № {trn} — {expected}.",
    "Приложение 1",
)
DECIDED = Rule(
    "clearing.decided", "По договору № {trn} уже принято решение о несостоятельности.", "п. 3.1"
)

REPLACED = Rule(
    "clearing.replaced", "Действует более поздний документ: {kind} № {number}.", "п. 6.2"
)
CONTROLLER = "controller"
_WHO = {BUYER: "покупатель", SELLER: "продавец", CONTROLLER: "его контролер поставки"}

PROCEDURES: dict[str, "Procedure"] = {}


class Procedure(ABC):
    """A subclass with a `format` is the procedure of that form."""

    format: ClassVar[Format]
    power = powers.OPERATE
    # Its rows wait and are executed apart.
    by_rows = False
    # Tried at the day's cut-off alone (6.5). Any other order is tried at every step.
    at_cut_off = False
    # Executed or refused on receipt, unless staff must confirm it.
    at_once = False
    # The fields that name registers, with the roles that each may have.
    registers: Mapping[str, Collection[Role]] = {}
    # Whether those must be the sender's.
    own_registers = True
    evidence = ""
    needs_evidence = False
    # Sends money out of clearing, or says where it is to go.
    pays_out = False

    def __init_subclass__(cls) -> None:
        if "format" in vars(cls):
            PROCEDURES[cls.format.code] = cls()

    def trn(self, order: Order) -> int | None:
        return None

    def check(self, run: Run, order: Order) -> Iterable[Problem]:
        """Grounds for refusal. It is asked on receipt, and again before execution."""
        return ()

    def warn(self, run: Run, order: Order) -> Iterable[Problem]:
        return ()

    def confirmation(self, order: Order) -> Problem | None:
        """What staff must confirm first, if anything."""
        return None

    def confirmed(self, run: Run, order: Order, by: Person) -> None:  # noqa: B027
        """Raises `Refusal` if this member of staff may not confirm it."""

    def obstacle(self, run: Run, order: Order) -> Problem | None:
        """What it waits for. On its last day that becomes the ground for refusal."""
        return None

    def due_day(self, run: Run, received_at: datetime) -> date:
        return run.days.due_day(received_at)

    def last_day(self, run: Run, order: Order) -> date | None:
        return run.days.shift(filed_on(order), EXTRA_DAYS_FOR_FUNDS) if self.at_cut_off else None

    def value_day(self, run: Run, order: Order) -> date:
        """The day on which it would have been executed if the exchange had been prompt."""
        return order.due_on

    def may_lapse(self, run: Run, order: Order) -> bool:
        return True

    @abstractmethod
    def execute(self, run: Run, order: Order) -> str | None:
        """Says what came of it, where there is something to say."""

    def refused_by_staff(self, run: Run, order: Order, reason: str) -> None:  # noqa: B027
        """Issues the notice that the regulation has for this, if it has one."""


def filed_on(order: Order) -> date:
    return clock.day_of(order.document.received_at)


def register_in(run: Run, order: Order, name: str = "Account") -> Register:
    found = run.register(order.values[name])
    assert found is not None
    return found


def memo(order: Order) -> str:
    return f"{order.kind} № {order.document.number}"


def lack(
    run: Run,
    account_key: AccountKey,
    amount: Decimal,
    *,
    is_money: bool = True,
    by: date | None = None,
) -> Problem | None:
    """With `by`, only what was there by the end of that day counts."""
    free = (
        run.ledger.free_by(account_key, clock.at(by + DAY), by)
        if by
        else run.ledger.free(account_key)
    )
    if free >= amount:
        return None
    free_text, amount_text = (
        f"{money(each)} ₽" if is_money else f"{number(each)} ({account_key.asset})"
        for each in (free, amount)
    )
    return NO_FUNDS("Amount", register=account_key.holder, free=free_text, amount=amount_text)


def sides_of(contract: Contract, organisation_id: int) -> list[str]:
    ids = {BUYER: contract.buyer_id, SELLER: contract.seller_id, CONTROLLER: contract.controller_id}
    return [side for side, id in ids.items() if id == organisation_id]


class ContractProcedure(Procedure):
    by_rows = True
    trn_field = "trn"
    senders: tuple[str, ...] = (SELLER,)
    # Where the contract has a controller, that one reports in the seller's stead.
    yields_to_controller = False
    for_goods, for_gas = True, False

    def trn(self, order: Order) -> int | None:
        return order.values.get(self.trn_field)

    def dossier(self, run: Run, order: Order) -> Dossier:
        return Dossier.of(run, order.values[self.trn_field])

    def check(self, run: Run, order: Order) -> Iterable[Problem]:
        if problem := self.unfit(run, order.values[self.trn_field], order.organisation_id):
            return [problem]
        dossier = self.dossier(run, order)
        return [*self._mismatches(dossier.contract, order), *self.check_terms(dossier, order)]

    def unfit(self, run: Run, trn: int, sender: int) -> Problem | None:
        """Another party's contract is answered as one that does not exist."""
        contract, field = run.contract(trn), self.trn_field
        if contract is None or not (sides := sides_of(contract, sender)):
            return NO_CONTRACT(field, found=trn)
        if not (self.for_gas if contract.is_gas else self.for_goods):
            return (NOT_FOR_GAS if contract.is_gas else ONLY_FOR_GAS)(field)
        senders = (
            (CONTROLLER,) if self.yields_to_controller and contract.controller_id else self.senders
        )
        if not set(sides) & set(senders) or senders != self.senders:
            return WRONG_PARTY(field, trn=trn, who=" или ".join(_WHO[each] for each in senders))
        if not self.is_current(contract):
            return FINISHED(field, trn=trn, status=contract.status)
        return None

    def is_current(self, contract: Contract) -> bool:
        return contract.is_open

    def check_terms(self, it: Dossier, order: Order) -> Iterable[Problem]:
        return ()

    def is_useful(self, it: Dossier) -> bool:
        """Whether the contract's page offers it to a party that may send it."""
        return True

    def _mismatches(self, contract: Contract, order: Order) -> Iterator[Problem]:
        """A code that is not the contract's means that the contract's number is probably wrong."""
        buyer, seller = contract.buyer_register[4:], contract.seller_register[4:]
        expected = {
            **dict.fromkeys(("CodeExchangeGoods", "IssueCode"), (contract.goods,)),
            **dict.fromkeys(("SellerId", "SellerCode"), (seller,)),
            **dict.fromkeys(("BuyerId", "BuyerCode"), (buyer,)),
            **dict.fromkeys(("ParticipantCode", "IdentifierParticipant"), (buyer, seller)),
        }
        for name, codes in expected.items():
            if (found := order.values.get(name)) and fold(found) not in map(fold, codes):
                yield MISMATCH(
                    name, found=quoted(found), trn=contract.trn, expected=" или ".join(codes)
                )


def undecided(it: Dossier, field: str = "trn") -> list[Problem]:
    return [DECIDED(field, trn=it.contract.trn)] if it.insolvency else []


def place(order: Order) -> tuple[datetime, float]:
    """In the journal. One that is being judged comes after all others of its instant."""
    return order.document.received_at, order.pk or inf


def replaced(order: Order, others: Iterable[Order]) -> list[Problem]:
    later = (each for each in others if place(each) > place(order))
    return [REPLACED("trn", kind=each.kind, number=each.document.number) for each in later][-1:]


def standing_like(order: Order) -> QuerySet[Order]:
    """Its sender's orders of the same kind about the contract, executed or waiting."""
    found = Order.objects.filter(
        trn=order.trn,
        kind=order.kind,
        organisation=order.organisation_id,
        state__in=(Order.State.WAITING, Order.State.DONE),
    )
    return found.select_related("document").defer("document__packed").order_by("id")


def in_time(rule: Rule, order: Order, last_day: date, field: str = "trn") -> list[Problem]:
    return [rule(field, day=show_date(last_day))] if filed_on(order) > last_day else []
