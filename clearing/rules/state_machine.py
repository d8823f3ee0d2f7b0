"""The terms in which the transition tables are written, and the code that reads a table."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cached_property

# The status of a trade that has not been judged yet.
NEW = "—"


class Trigger(Enum):
    """An event that may move a contract to another status. Its value is its text in the docs."""

    ADMISSION = "the trade is loaded"
    CONTROL = "a control of collateral"
    BUYER_TRANSPORT = "a check of buyers' transport collateral"
    SELLER_TRANSPORT = "a check of sellers' transport collateral"
    CLOCK = "any step of the day"
    NOTICE = "П-10 or К-02"
    SHIPMENT = "П-08"
    COMPLETION = "П-07, П-18, К-04 or К-05; or enough is delivered when the default date ends"
    VOLUMES = "gas volumes are loaded"
    NEW_DATES = "З-03 or З-03А"
    TERMINATION = "З-05 from both sides, or the pipeline operator's notice"
    DECISION = "staff find a side insolvent"
    ACQUITTAL = "staff find no fault with the buyer"
    EXCLUSION = "staff exclude the contract"
    REVERSAL = "staff reverse a report of delivery or gas volumes"
    PENALTY_REVERSAL = "staff reverse the penalty"
    ANNULMENT = "staff accept a corrected trading day"


class Fact(Enum):
    """A question that a guard may ask about a contract. `~fact` asks for the opposite."""

    COVERED = "both sides are admitted and can give collateral"
    DEDICATED = "dedicated pool"
    ADVANCE = "advance payment"
    STARTED = "the control's first day has come"
    FUNDED = "the value is blocked"
    FUNDABLE = "money that came in time covers the value"
    PROVISION_OVER = "the provision date is over"
    CURABLE = "the last control of the buyer's default date is not over"
    CONFIRMED = "delivery is confirmed"
    NOTICE_LATE = "П-10 is late"
    DELIVERY_LATE = "the delivery date is over"
    SELLER_DEFAULT = "the seller's default date is over"
    SELLER_BEHIND = "reports filed by the default date fall short, and none blames the buyer"
    AWAITED = "a document that may have come in time is still with the exchange"
    SELLER_CONTROLS = "the seller is the controller"
    BUYER_BLAMED = "a document blames the buyer"
    COMPLETED = "the final quantity is known"
    FULFILLED = "the final quantity is within the tolerance"
    INDEBTED = "the buyer owes for delivered goods"
    HAS_ROUBLES = "the buyer has roubles to pay with"
    SELLER_SHORT = "the seller delivered less than the tolerance allows"
    BUYER_SHORT = "the buyer took less than the tolerance allows"
    PAYABLE = "the buyer's roubles cover its debt"
    SETTLEMENT_DUE = "the date for settling has come"
    SETTLEMENT_OVER = "the date for settling is over"
    BUYER_CAN_CARRY = "the buyer's transport collateral came in time"
    SELLER_CAN_CARRY = "the seller's transport collateral came in time"
    BUYER_CARRIES = "the buyer has given transport collateral"
    SELLER_CARRIES = "the seller has given transport collateral"
    DECIDED = "a side has been found insolvent"
    BUYER_INSOLVENT = "the buyer is insolvent"
    SELLER_INSOLVENT = "the seller is insolvent"
    PENALTY = "a penalty is due"
    UNCOLLECTED = "the penalty has not been paid"
    COLLECTABLE = "the penalty can be collected"
    DEMANDABLE = "the demand is due and not yet sent"

    def __invert__(self) -> "Not":
        return Not(self)


@dataclass(frozen=True)
class Not:
    """The negation of a fact in a guard."""

    fact: Fact

    @property
    def value(self) -> str:
        return f"not: {self.fact.value}"


class Effect(Enum):
    """Something that a transition does to the books, or a document that it issues."""

    BLOCK_COLLATERAL = "block both sides' collateral"
    BLOCK_VALUE = "block the value"
    BLOCK_BUYER_TRANSPORT = "block the buyer's transport collateral"
    BLOCK_SELLER_TRANSPORT = "block the seller's transport collateral"
    ORDER_DELIVERY = "issue К-03"
    PAY_ADVANCE = "pay the seller in advance"
    DELIVER = "write the goods off and pay for them"
    PAY = "pay the seller"
    FREE_SELLER = "release the seller's collateral"
    FREE_INJURED = "release the injured side's collateral"
    FREE_GOODS = "release the seller's goods"
    SETTLE_DEBTS = "pay the buyer's debt from its collateral, and record what is left as claims"
    DEMAND = "block what there is for the penalty, and issue О-12 or О-16 for the rest"
    PENALISE = "pay the penalty"
    RELEASE = "settle debts or record them as claims, and release all that is blocked"


@dataclass(frozen=True)
class Transition:
    """One row of a transition table.

    `sources` holds statuses separated by spaces. With no `target`, the status stays as it is.
    """

    sources: str
    triggers: tuple[Trigger, ...]
    guard: tuple[Fact | Not, ...]
    target: str
    effects: tuple[Effect, ...]
    clause: str


@dataclass(frozen=True)
class StateMachine:
    """The statuses of one sort of contract, and its table of transitions."""

    # What each status means, in plain words.
    statuses: dict[str, str]
    finished: frozenset[str]
    transitions: Sequence[Transition]

    @cached_property
    def _rows(self) -> dict[tuple[str, Trigger], list[Transition]]:
        rows: dict[tuple[str, Trigger], list[Transition]] = {}
        for row in self.transitions:
            for source in row.sources.split():
                for trigger in row.triggers:
                    rows.setdefault((source, trigger), []).append(row)
        return rows

    def choose(
        self, status: str, trigger: Trigger, holds: Callable[[Fact], bool]
    ) -> Transition | None:
        """Returns the first row for this status and trigger whose guard holds, if there is one."""
        for row in self._rows.get((status, trigger), ()):
            if all(
                not holds(each.fact) if isinstance(each, Not) else holds(each) for each in row.guard
            ):
                return row
        return None

    def has_row(self, status: str, trigger: Trigger) -> bool:
        """Says whether the table has any row for this status and trigger."""
        return (status, trigger) in self._rows
