"""Says what may be done to a position in each state, and what becomes of it."""

from enum import StrEnum
from typing import NamedTuple

from portal.formats.problems import Problem, Rule

NOT_ACTIVE = "Позиция {id} {state}. Если это ошибка, сначала отправьте запрос на отмену операции."
TRANSPORT_NOT_ACTIVE = Rule("otc.transport.not_active", NOT_ACTIVE, "п. 3.4")
REVOKE_NOT_ACTIVE = Rule("otc.revoke.not_active", NOT_ACTIVE, "п. 3.5")
CORRECT_NOT_ACTIVE = Rule("otc.correct.not_active", NOT_ACTIVE, "п. 4.3")
DELETE_NOT_ACTIVE = Rule("otc.delete.not_active", NOT_ACTIVE, "п. 4.4")
NOTHING_TO_UNDO = Rule(
    "otc.undo.nothing",
    "Позиция {id} {state}, а отменить можно только расторжение или удаление.",
    "п. 4.5",
)


class Operation(StrEnum):
    """Names what is done to a position. Each value is the code of the document that asks for it."""

    REGISTER = "OTCContractReport"
    CORRECT = "OTCContractCorrectReport"
    TRANSPORT = "OTCTransportPriceReport"
    REVOKE = "OTCContractRevokeReport"
    DELETE = "OTCContractDeleteRequest"
    UNDO = "OTCContractUndoRequest"


class State(StrEnum):
    """Says whether a position is in force, terminated (3.5) or deleted as a mistake (4.4)."""

    ACTIVE = "active"
    REVOKED = "revoked"
    DELETED = "deleted"


STATE_WORDS = {State.ACTIVE: "действует", State.REVOKED: "расторгнута", State.DELETED: "удалена"}


class Transition(NamedTuple):
    """Gives the states that allow an operation, the state after it, and the rule for others."""

    sources: tuple[State, ...]
    target: State
    otherwise: Rule


TRANSITIONS = {
    Operation.TRANSPORT: Transition((State.ACTIVE,), State.ACTIVE, TRANSPORT_NOT_ACTIVE),
    Operation.CORRECT: Transition((State.ACTIVE,), State.ACTIVE, CORRECT_NOT_ACTIVE),
    Operation.REVOKE: Transition((State.ACTIVE,), State.REVOKED, REVOKE_NOT_ACTIVE),
    Operation.DELETE: Transition((State.ACTIVE,), State.DELETED, DELETE_NOT_ACTIVE),
    Operation.UNDO: Transition((State.REVOKED, State.DELETED), State.ACTIVE, NOTHING_TO_UNDO),
}


def allowed(state: State) -> list[Operation]:
    return [operation for operation, each in TRANSITIONS.items() if state in each.sources]


def check(operation: Operation, position_id: int, state: State) -> list[Problem]:
    sources, _, otherwise = TRANSITIONS[operation]
    if state in sources:
        return []
    return [otherwise("OTCContractID", id=position_id, state=STATE_WORDS[state])]
