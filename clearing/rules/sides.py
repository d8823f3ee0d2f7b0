"""The parties to a contract."""

BUYER, SELLER = "buyer", "seller"
# Staff may find both sides insolvent at once.
BOTH = "both"
CONTROLLER = "controller"
WHOSE = {BUYER: "покупателя", SELLER: "продавца"}


def other_side(side: str) -> str:
    return SELLER if side == BUYER else BUYER
