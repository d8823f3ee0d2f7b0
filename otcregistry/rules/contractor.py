"""Checks the seller's name in a report, since no correction can change it (4.3)."""

import re
from difflib import SequenceMatcher
from functools import lru_cache

from otcregistry.rules.names import name_key
from portal.formats.problems import Problem, Rule, printable, quoted

ANOTHER_NAME = Rule(
    "otc.contractor.name",
    "Указано наименование {found}, а ИНН {inn} принадлежит организации {known}. Корректировкой "
    "наименование не исправить: позицию придется удалить и зарегистрировать заново.",
    "п. 4.3",
)

# This lets one wrong letter in ten pass.
_LIKENESS = 0.9


@lru_cache(maxsize=256)
def check_name(name: str, inn: str, known: str) -> tuple[Problem, ...]:
    """Warns if the name is not close to the `known` name of the organisation with this INN."""
    given_key, known_key = name_key(name), name_key(known)
    is_branch = known_key in given_key and name_key("филиал") in given_key
    same_digits = re.findall(r"\d", given_key) == re.findall(r"\d", known_key)
    if is_branch or (
        same_digits and SequenceMatcher(None, given_key, known_key).ratio() >= _LIKENESS
    ):
        return ()
    return (ANOTHER_NAME("ContractorName", found=quoted(name), inn=inn, known=printable(known)),)
