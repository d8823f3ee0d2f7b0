"""Declares the warnings that a request erases a transport price or its date (3.4)."""

from portal.formats.problems import Rule

NO_TRANSPORT_PRICE = Rule(
    "otc.transport.empty",
    "Стоимость не указана: в реестре не будет ни ее, ни даты ее определения.",
    "п. 3.4",
)
DATE_DROPPED = Rule(
    "otc.transport.date_dropped",
    "В таблице нет даты определения новой стоимости, и прежняя дата будет стерта.",
    "п. 3.4",
)
