"""Reads the numbers of the shipping papers that a report names, as people type them."""

import re

from portal.formats.values.spelling import fold

_DATE = re.compile(
    r"(?:от\s*)?\b\d{1,2}[./]\d{1,2}[./](?:\d{4}|\d{2})\b(?:\s*г\b\.?)?", re.IGNORECASE
)
_FORM = re.compile(r"\b(?:торг|гу|мх|зпп|м)\s*-\s*\d{1,2}[а-я]?\b|\b1-т\b", re.IGNORECASE)
_QUANTITY = re.compile(r"\d+(?:[.,]\d+)?\s*(?:т|тн|тонн\w*|кг)\b", re.IGNORECASE)
_NUMBER = re.compile(r"[^\s,;№#()]*\d[^\s,;№#()]*")
_SIGN = re.compile(r"\bNo?\.?(?=\d)")


def numbers(text: str) -> dict[str, str]:
    """Returns each number as typed, under a key that ignores letter case and leading zeros."""
    for noise in (_DATE, _FORM, _QUANTITY, _SIGN):
        text = noise.sub(" ", text)
    typed = (each.strip(".:-") for each in _NUMBER.findall(text))
    return {fold(each).lstrip("0"): each for each in typed}
