"""A report that amends a registered position (3.3)."""

from otcregistry.rules.lifecycle import STATE_WORDS, State
from portal.formats.problems import Problem, Rule

PARENT_UNKNOWN = Rule(
    "otc.parent.unknown", "Среди позиций лица, заключившего договор, нет позиции {id}.", "п. 3.3"
)
PARENT_NOT_ACTIVE = Rule(
    "otc.parent.not_active", "Позиция {id} {state}, вносить в нее изменения нельзя.", "п. 3.3"
)
PARENT_NOT_EARLIER = Rule(
    "otc.parent.not_earlier",
    "Изменять можно только позицию, зарегистрированную раньше этой, а указана {id}.",
    "п. 3.3",
)

FIELD = "ParentOTCContractID"


def check_parent(parent_id: int, state: State | None, child_id: int | None) -> list[Problem]:
    """`state` is None unless the parent is the same contractor's; a new child has no ID yet."""
    if state is None:
        return [PARENT_UNKNOWN(FIELD, id=parent_id)]
    # This also keeps a correction from closing a chain of amendments into a ring.
    if child_id is not None and parent_id >= child_id:
        return [PARENT_NOT_EARLIER(FIELD, id=parent_id)]
    if state != State.ACTIVE:
        return [PARENT_NOT_ACTIVE(FIELD, id=parent_id, state=STATE_WORDS[state])]
    return []
