"""A fictional company's export from its accounting program."""

from datetime import date

from tests.support import otc

HEADER = [
    "№ п/п", "Дата", "Договор", "Дата договора", "Контрагент", "ИНН/КПП", "Номенклатура",
    "Кол-во", "Цена с НДС", "Сумма", "Склад", "Станция назначения", "Дата отгрузки",
    "Вид транспорта",
]  # fmt: skip
_ABSENT = (
    "ManufacturerName", "ManufacturerINN", "ManufacturerResidence", "PurchaserResidence",
    "Interdependency", "Affiliation", "ProductionPlace",
)  # fmt: skip
CONSTANTS = {
    name: text
    for name, text in otc.report().items()
    if text and (name in _ABSENT or name.startswith("Gasoline")) and "Octane" not in name
}


def rows(*contracts):
    buyer, day = otc.party("buyer"), date(2026, 3, 2)
    deals = [
        [
            number, day, contract, day, buyer.name, f"{buyer.inn}/770101001",
            f"Бензин АИ-{92 if number % 2 else 95}-К5", 120, "61 000,50", "7 320 060,00",
            "ст. Примерская", "ст. Условная", date(2026, 3, 20), "Вагоны ж/д",
        ]
        for number, contract in enumerate(contracts, 1)
    ]  # fmt: skip
    total = ["Итого за март:", *[""] * 6, 120 * len(deals)]
    signer = ["Главный бухгалтер", "", "________", "", "Примерова П. П."]
    return [["Реестр продаж"], ["Период:", day, day], [], list(HEADER), *deals, total, signer]
