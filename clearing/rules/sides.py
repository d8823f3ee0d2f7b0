"""TODO: say what this module is for."""

BUYER, SELLER = "buyer", "seller"


BOTH = "both"


CONTROLLER = "controller"


WHOSE = {BUYER: "покупателя", SELLER: "продавца"}


def other_side(side: str) -> str:
    return SELLER if side == BUYER else BUYER
