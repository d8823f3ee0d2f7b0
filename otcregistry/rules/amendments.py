"""Checks a report that amends a registered position, which is called its parent (3.3)."""

from collections.abc import Mapping

from otcregistry.rules.lifecycle import STATE_WORDS, State
from otcregistry.rules.names import number_key
from portal.formats.declaring.fields import Values
from portal.formats.problems import Problem, Rule, quoted
from portal.formats.values.spelling import show_date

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
_APART = " Проверьте номер позиции: в статистике они будут учтены как разные сделки."
OTHER_CONTRACT = Rule(
    "otc.parent.other_contract",
    "Изменяемая позиция {id} относится к договору {theirs}, а эта — к договору {ours}." + _APART,
    "п. 3.3",
)
OTHER_PRODUCT = Rule(
    "otc.parent.other_product",
    "В изменяемой позиции {id} тип товара «{theirs}», а в этой — «{ours}»." + _APART,
    "п. 3.3",
)
OTHER_DEAL = Rule(
    "otc.parent.other_deal",
    "У изменяемой позиции {id} другой договор или тип товара, чем у этой." + _APART,
    "п. 3.3",
)

PARENT_FIELD = "ParentOTCContractID"
_SUBJECT = {"ContractNumber", "ContractDate", "ProductType"}


def check_parent(parent_id: int, state: State | None, child_id: int | None) -> list[Problem]:
    """Refuses a parent that is unknown, not earlier than its child, or not active.

    `state` is None unless the parent is the same contractor's. A new child has no ID yet.
    """
    if state is None:
        return [PARENT_UNKNOWN(PARENT_FIELD, id=parent_id)]
    # This also keeps a correction from closing a chain of amendments into a ring.
    if child_id is not None and parent_id >= child_id:
        return [PARENT_NOT_EARLIER(PARENT_FIELD, id=parent_id)]
    if state != State.ACTIVE:
        return [PARENT_NOT_ACTIVE(PARENT_FIELD, id=parent_id, state=STATE_WORDS[state])]
    return []


def check_subject(
    child: Values, parent: Values, products: Mapping[int, str], *, is_seen: bool
) -> list[Problem]:
    """Warns of a parent that is another deal. Its particulars are shown only if `is_seen` (6.2)."""
    if not child.keys() >= _SUBJECT:
        return []
    id = child[PARENT_FIELD]
    warnings = []
    if (
        number_key(child["ContractNumber"]) != number_key(parent["ContractNumber"])
        or child["ContractDate"] != parent["ContractDate"]
    ):
        warnings.append(
            OTHER_CONTRACT(PARENT_FIELD, id=id, theirs=_contract(parent), ours=_contract(child))
        )
    if child["ProductType"] != parent["ProductType"]:
        theirs, ours = (products[each["ProductType"]] for each in (parent, child))
        warnings.append(OTHER_PRODUCT(PARENT_FIELD, id=id, theirs=theirs, ours=ours))
    return [OTHER_DEAL(PARENT_FIELD, id=id)] if warnings and not is_seen else warnings


def _contract(values: Values) -> str:
    return f"{quoted(values['ContractNumber'])} от {show_date(values['ContractDate'])}"
