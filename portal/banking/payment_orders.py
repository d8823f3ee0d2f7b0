"""A payment order's fields, as the 1CClientBankExchange standard, version 1.03, asks for them."""

import re
from collections.abc import Mapping
from datetime import date
from itertools import cycle

from portal.banking.models import BankAccount, Payout, Requisites
from portal.banking.statement_format import PAYEE, PAYER
from portal.formats.values.spelling import show_date
from portal.parties.models import Organisation

# Civil Code, article 855: payments that no court or tax office demands come fifth.
_PRIORITY = "5"
_PAYMENT_ORDER = "01"
_LONGEST_NAME = 160
# For a foreign payee that has no Russian tax number.
_NO_INN = "0"
_INN = r"[0-9]{5}|[0-9]{10}|[0-9]{12}"
# What the standard requires of each party: by the end of its key, a name for staff and its form.
_REQUIRED = {
    "1": ("наименование", ".+"),
    "ИНН": ("ИНН", f"{_INN}|{_NO_INN}"),
    "Счет": ("счет", "[0-9]{20}"),
    "Банк1": ("банк", ".+"),
    "Банк2": ("город банка", ".+"),
    "БИК": ("БИК", "[0-9]{9}"),
    "Корсчет": ("корсчет", "[0-9]{20}"),
}

Party = Mapping[str, str]
Cities = Mapping[str, str]


def _party(name: str, inn: str, kpp: str, bank: Requisites, cities: Cities) -> Party:
    name = " ".join(name.split())[:_LONGEST_NAME]
    return {
        "Счет": bank.bank_account,
        "": f"ИНН {inn} {name}",
        "ИНН": inn,
        "КПП": kpp,
        "1": name,
        "РасчСчет": bank.bank_account,
        "Банк1": bank.bank_name,
        "Банк2": cities.get(bank.bic, ""),
        "БИК": bank.bic,
        "Корсчет": bank.correspondent_account,
    }


def payer(exchange: Organisation, account: BankAccount, cities: Cities) -> Party:
    return _party(exchange.name, exchange.inn, exchange.kpp, account, cities)


def payee(payout: Payout, cities: Cities) -> Party:
    known, inn = payout.payee, payout.payee_inn
    if not re.fullmatch(_INN, inn) and not (known and known.is_resident):
        inn = _NO_INN
    return _party(payout.payee_name, inn, known.kpp if known else "", payout, cities)


def lacking(party: Party) -> list[str]:
    return [title for key, (title, form) in _REQUIRED.items() if not re.fullmatch(form, party[key])]


def has_wrong_key(bank: Mapping[str, str]) -> bool:
    """Whether an account's ninth digit disagrees with the BIC. Treasury accounts have no key."""
    bic = bank["bic"]
    keyed = (bic[-3:] + bank["bank_account"], f"0{bic[4:6]}{bank['correspondent_account']}")
    return bank["correspondent_account"].startswith("30101") and any(
        sum(int(digit) * weight for digit, weight in zip(each, cycle((7, 1, 3)))) % 10
        for each in keyed
        if re.fullmatch("[0-9]{23}", each)
    )


def order(payout: Payout, payer: Party, payee: Party, day: date) -> dict[str, str]:
    return {
        "Номер": payout.number,
        "Дата": show_date(day),
        "Сумма": f"{payout.amount:.2f}",
        **{PAYER + key: text for key, text in payer.items()},
        **{PAYEE + key: text for key, text in payee.items() if text},
        "ВидОплаты": _PAYMENT_ORDER,
        "Очередность": _PRIORITY,
        "НазначениеПлатежа": payout.purpose,
    }
