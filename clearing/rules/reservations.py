"""The names under which the ledger blocks money and goods for a contract."""

# What a side may have blocked for a contract. The ledger knows each as `side.name`.
COLLATERAL = "collateral"
GOODS = "goods"
PAYMENT = "payment"
TRANSPORT = "transport"
PENALTY = "penalty"
RESERVATIONS = {
    COLLATERAL: "Денежное обеспечение",
    GOODS: "Товар",
    PAYMENT: "Оплата товара",
    TRANSPORT: "Транспортное обеспечение",
    PENALTY: "На уплату неустойки",
}
