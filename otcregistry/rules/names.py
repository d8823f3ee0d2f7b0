"""Recognises a party or a document however it is spelt."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from portal.formats.declaring.conditions import is_inn
from portal.formats.values.spelling import fold

# A party is its INN, if it has one, and its name.
Party = tuple[str | None, str]

_LEGAL_FORMS = (
    "общество с ограниченной ответственностью", "товарищество с ограниченной ответственностью",
    "общество с дополнительной ответственностью", "акционерное общество",
    *(f"{kind} акционерное общество" for kind in ("открытое", "закрытое", "публичное")),
    "непубличное акционерное общество", "индивидуальный предприниматель",
    *(f"{kind} унитарное предприятие" for kind in ("государственное", "муниципальное", "частное")),
    "федеральное государственное унитарное предприятие", "limited liability company",
    "limited liability partnership", "joint stock company", "limited", "incorporated",
    *(f"{kind} joint stock company" for kind in ("open", "closed", "public")),
)  # fmt: skip
_SHORT_FORMS = (
    "ооо", "000", "оао", "зао", "пао", "нао", "ао", "ип", "тоо", "одо", "осоо", "фгуп", "гуп",
    "муп", "чуп", "llc", "llp", "ltd", "jsc", "ojsc", "cjsc", "pjsc", "inc", "gmbh", "ag", "sa",
)  # fmt: skip
_KPP = re.compile(r"(?:[/\\,;]|kпп)\D{0,5}[0-9]{4}[0-9a-z]{2}[0-9]{3}$")
_KPP_LENGTH = 9


def _words(text: str) -> str:
    bare = re.sub("[\u0300-\u036f\u00ad\u200b]", "", unicodedata.normalize("NFKD", text))
    return " ".join(map(fold, re.findall(r"[^\W_]+", bare)))


_FORM = re.compile(
    r"\b(?:{})\b|^(?:{})".format(
        "|".join([*map(_words, _LEGAL_FORMS), *(" ?".join(fold(each)) for each in _SHORT_FORMS)]),
        # These are also typed with no space before the name.
        "|".join(map(fold, ("ооо", "оао", "зао"))),
    )
)


def _without_form(words: str) -> str:
    return _FORM.sub("", words).replace(" ", "")


@lru_cache(maxsize=4096)
def name_key(name: str) -> str:
    """Returns a name without its legal form, case, punctuation, spaces and look-alike letters."""
    words = _words(name)
    return _without_form(words) or words


@lru_cache(maxsize=4096)
def inn_key(number: str) -> str:
    """Returns the valid INN in a text, even one with a KPP beside it or its leading zero lost.

    If there is none, it returns the text without a KPP, punctuation and leading zeros.
    """
    text = fold(number)
    groups: list[str] = re.findall("[0-9]+", text.replace("o", "0"))
    digits = "".join(groups)
    for candidate in (*groups[:1], digits, digits[:-_KPP_LENGTH], *groups[1:]):
        for inn in (candidate, "0" + candidate):
            if is_inn(inn):
                return inn
    return re.sub(r"[\W_]", "", _KPP.sub("", text)).lstrip("0")


def party_key(inn: str | None, name: str) -> str:
    return inn_key(inn or "") or name_key(name)


@lru_cache(maxsize=4096)
def number_key(number: str | None) -> str:
    """Returns a key that is the same for all spellings of a contract's or a document's number."""
    return fold(number).replace("№", "") if number else ""


def _before_address(name: str) -> str:
    """Returns the key of a name without a town or an INN after it, or "" for a bare legal form."""
    return _without_form(_words(re.split("[,(]", name)[0]))


def identities(parties: Iterable[Party]) -> dict[Party, str]:
    """Maps each party to a value that is the same for all its spellings.

    Companies share names, so a name joins spellings only if it also comes with no valid INN.
    """
    keys = {party: (inn_key(party[0] or ""), name_key(party[1])) for party in set(parties)}
    spellings = {
        (inn or f"«{name}»", spelling)
        for party, (inn, name) in keys.items()
        for spelling in (name, _before_address(party[1]))
    }
    names_without_inn = {name for identity, name in spellings if name and not is_inn(identity)}
    # This is a union-find: each identity points toward the one that stands for its group.
    joined: dict[str, str] = {}

    def root(key: str) -> str:
        while (above := joined.get(key, key)) != key:
            joined[key] = joined.get(above, above)
            key = joined[key]
        return key

    for identity, name in sorted(spellings):
        if name in names_without_inn:
            joined[root(identity)] = root(f"«{name}»")
    return {party: root(inn or f"«{name}»") for party, (inn, name) in keys.items()}
