"""TODO: say what this module is for."""

# What a side may have blocked for a contract. The ledger knows each as `side.name`.
COLLATERAL, GOODS, PAYMENT, TRANSPORT, PENALTY = (
    "collateral",
    "goods",
    "payment",
    "transport",
    "penalty",
)
RESERVATIONS = {
    COLLATERAL: "Денежное обеспечение",
    GOODS: "Товар",
    PAYMENT: "Оплата товара",
    TRANSPORT: "Транспортное обеспечение",
    PENALTY: "На уплату неустойки",
}
