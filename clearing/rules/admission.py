"""Warnings of a trading day's dry run about the trades that clearing would admit."""

from portal.formats.problems import Rule

NO_TERMS = Rule(
    "clearing.day_lacks_terms",
    "На {day} не задано: {titles}. Сделок, которые не станут договорами до решения работника "
    "биржи: {count}. Сначала задайте это в разделе «Тарифы и сроки».",
)
PAYMENT_OVERDUE = Rule(
    "clearing.day_payment_overdue",
    "Срок оплаты уже прошел (самый ранний — {day}), таких сделок: {count}. У допущенных к клирингу "
    "он будет перенесен на следующий рабочий день.",
    "п. 3.1",
)
DELIVERY_OVERDUE = Rule(
    "clearing.day_delivery_overdue",
    "Срок поставки уже прошел (самый ранний — {day}), таких сделок: {count}. У допущенных к "
    "клирингу он сдвинется вместе со сроком оплаты, кроме договоров поставки газа.",
    "п. 3.1",
)
