"""The seller's name in a report, which no correction can change (4.3)."""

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
    found, ours = name_key(name), name_key(known)
    is_branch = ours in found and name_key("филиал") in found
    same_digits = re.findall(r"\d", found) == re.findall(r"\d", ours)
    if is_branch or (same_digits and SequenceMatcher(None, found, ours).ratio() >= _LIKENESS):
        return ()
    return (ANOTHER_NAME("ContractorName", found=quoted(name), inn=inn, known=printable(known)),)
