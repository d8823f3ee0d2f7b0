"""The rules for documents that name a contract, above all for reports on delivery (5.5)."""

from portal.formats.problems import Rule

NO_CONTRACT = Rule("auction.contract.unknown", "У вашей организации нет договора № {found}.")
NOT_CUSTOMER = Rule("auction.delivery.sender", "Об итогах поставки сообщает заказчик.", "п. 5.5")
IS_VOID = Rule("auction.contract.void", "Этот договор признан незаключенным.", "п. 3.6.11")
BEFORE_CONTRACT = Rule("auction.delivery.date", "Договор заключен позже, {day}.")
REPLACES_REPORT = Rule(
    "auction.delivery.replaces", "По договору уже есть другой отчет. Теперь действует этот."
)
