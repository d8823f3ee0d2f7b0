"""Builds the fields of a payment order, as version 1.03 of 1CClientBankExchange asks for them."""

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
# The fields that the standard requires of each party. A key is what follows «Плательщик» or
# «Получатель» in the field's name. A value is its title for staff and the pattern it must match.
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
    """Returns the exchange's fields as the payer of an order."""
    return _party(exchange.name, exchange.inn, exchange.kpp, account, cities)


def payee(payout: Payout, cities: Cities) -> Party:
    """Returns the fields of the party that a payout goes to."""
    organisation, inn = payout.payee, payout.payee_inn
    if not re.fullmatch(_INN, inn) and not (organisation and organisation.is_resident):
        inn = _NO_INN
    return _party(payout.payee_name, inn, organisation.kpp if organisation else "", payout, cities)


def missing_fields(party: Party) -> list[str]:
    """Returns the titles of the required fields that are empty or malformed."""
    return [title for key, (title, form) in _REQUIRED.items() if not re.fullmatch(form, party[key])]


def has_wrong_key(bank: Mapping[str, str]) -> bool:
    """Checks whether the key, an account's ninth digit, disagrees with the BIC.

    Both the account and the correspondent account are checked. Treasury accounts have no key.
    """
    bic, correspondent_account = bank["bic"], bank["correspondent_account"]
    prefixed_accounts = (bic[-3:] + bank["bank_account"], f"0{bic[4:6]}{correspondent_account}")
    return correspondent_account.startswith("30101") and any(
        _checksum(each) != 0 for each in prefixed_accounts if re.fullmatch("[0-9]{23}", each)
    )


def _checksum(digits: str) -> int:
    return sum(int(digit) * weight for digit, weight in zip(digits, cycle((7, 1, 3)))) % 10


def order(payout: Payout, payer: Party, payee: Party, day: date) -> dict[str, str]:
    """Returns all the fields of the payment order for one payout."""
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
