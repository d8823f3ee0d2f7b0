"""A sample statement: the sandbox's buyer pays into the account for futures."""

from datetime import date

from portal.banking.statement_format import STATEMENT
from portal.documents.intake.items import File
from portal.documents.samples import Sample
from portal.formats.interchange import bank_exchange
from portal.formats.values.spelling import show_date

_ACCOUNT = "30414810900000000065"


def _statement(day: date) -> File:
    today = show_date(day)
    payment = {
        "Номер": "501",
        "Дата": today,
        "Сумма": "10000000.00",
        "ПлательщикСчет": "40702810900000000002",
        "ПлательщикИНН": "9900000024",
        "Плательщик1": "ООО «Учебная топливная сеть»",
        "ПлательщикБанк1": "АО «Учебный банк»",
        "ПлательщикБИК": "049900001",
        "ПлательщикКорсчет": "30101810900000000001",
        "ПолучательСчет": _ACCOUNT,
        "ДатаПоступило": today,
        "НазначениеПлатежа": "Обеспечение по фьючерсам. НДС не облагается",
    }
    head = {"ДатаНачала": today, "ДатаКонца": today, "РасчСчет": _ACCOUNT}
    return File("kl_to_1c.txt", bank_exchange.write(head, [payment]))


SAMPLES = [
    Sample(STATEMENT, _statement),
]
