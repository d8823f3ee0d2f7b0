"""Fictional commodities and terms, which the samples, the demo and a practice auction share."""

WHEAT, BARLEY = "Пшеница 4 класса", "Ячмень кормовой"
COMMODITIES = {
    WHEAT: "Вымышленные требования: белок от 10,5%, натура от 710 г/л, влажность до 14%.",
    BARLEY: "Вымышленные требования: натура от 570 г/л, влажность до 14,5%.",
}
SALE = {
    "commodity": WHEAT,
    "direction": "sell",
    "series": 0,
    "vat_included": 1,
    "lot_size": 100,
    "lots": 10,
    "start_price": 15000,
    "price_step": 50,
    "duration": 15,
    "basis": "Самовывоз с учебного элеватора, г. Примерск",
    "contract_terms": "Учебный типовой договор № 1",
}
PURCHASE = SALE | {
    "commodity": BARLEY,
    "direction": "buy",
    "start_price": 12000,
    "improvement_step": 100,
    "improvement_start": 2,
    "improvement_end": 10,
}
