"""Grounds for refusing or holding the orders that lodge, remove and move goods (6.8)."""

from portal.formats.problems import Rule

UNKNOWN_GOODS = Rule(
    "clearing.unknown_goods", "Биржа не передала сведений о товаре {found}.", "п. 6.8"
)
UNKNOWN_CONTROLLER = Rule(
    "clearing.unknown_controller",
    "Биржа не передала сведений об этом контролере поставки.",
    "п. 6.8",
)
