"""A bank's reading of a payment file, by the table of the 1CClientBankExchange standard 1.03."""

import re

_DATE, _ACCOUNT, _TEXT = r"\d\d\.\d\d\.\d{4}", r"\d{20}", r"[^?]+"
_HEAD = {
    "ВерсияФормата": r"1\.03",
    "Кодировка": "Windows",
    "Отправитель": _TEXT,
    "ДатаНачала": _DATE,
    "ДатаКонца": _DATE,
    "РасчСчет": _ACCOUNT,
}
_PARTY = {
    "Счет": _ACCOUNT,
    "": rf"ИНН \d+ {_TEXT}",
    "ИНН": r"\d{1,12}",
    "1": ".{1,160}",
    "РасчСчет": _ACCOUNT,
    "Банк1": _TEXT,
    "Банк2": _TEXT,
    "БИК": r"\d{9}",
    "Корсчет": _ACCOUNT,
}
_ORDER = {
    "СекцияДокумент": "Платежное поручение",
    "Номер": r"[1-9]\d{0,5}",
    "Дата": _DATE,
    "Сумма": r"\d+\.\d\d",
    **{role + key: form for role in ("Плательщик", "Получатель") for key, form in _PARTY.items()},
    "ПлательщикКПП": r"\w{9}",
    "ВидОплаты": "01",
    "Очередность": "[1-5]",
    "НазначениеПлатежа": ".{1,210}",
}


def _checked(text, forms):
    values = dict(line.split("=", 1) for line in text.split("\r\n") if "=" in line)
    wrong = [key for key, form in forms.items() if not re.fullmatch(form, values.get(key, ""))]
    assert wrong == [], values
    return values


def orders_in(content):
    text = content.decode("cp1251")
    assert text.startswith("1CClientBankExchange\r\n")
    assert text.endswith("КонецДокумента\r\nКонецФайла\r\n")
    head, *orders = re.split("(?=СекцияДокумент=)", text)
    _checked(head, _HEAD)
    return [_checked(each, _ORDER) for each in orders]
