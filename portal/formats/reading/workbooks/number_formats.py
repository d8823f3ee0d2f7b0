"""What a cell's number format adds to its number ([ECMA-376] part 1, 18.8.31).

A format may make a number a date or a percentage, scale it by thousands, give it a unit or pad it
with zeros. Its rounding, grouping, colours and alignment say nothing, and are passed over.
"""

import operator
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import lru_cache
from math import isfinite

from portal.formats.reading.workbooks.cells import cell_text, in_percents

DATE = "dd.mm.yyyy"
BUILT_IN = {9: "0%", 10: "0%"} | dict.fromkeys(
    (*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)), DATE
)
# SpreadsheetML and web pages call these by name.
_NAMED = {"percent": "0%", "euro currency": "0[$€]"} | dict.fromkeys(
    ("currency", "fixed", "standard", "scientific", "general number", "yes/no", "true/false"), "0"
)
_NAMED_DATE = re.compile("(general|short|medium|long) (date|time)", re.IGNORECASE)
_LONGEST = 1000
# The order of a format's sections, unless they have conditions.
_POSITIVE, _NEGATIVE, _ZERO = 0, 1, 2
_TOKEN = re.compile(
    r"""
    "(?P<quoted>[^"]*)"? | \\(?P<escaped>.) | (?P<padding>[_*].)
    | \[\$(?P<currency>[^\]-]*)[^\]]*\] | (?P<symbol>[$€£¥])
    | \[(?P<condition>(?:[<>]=?|=|<>)\s*-?[0-9]+(?:\.[0-9]+)?)\]
    | \[(?P<elapsed>h+|m+|s+)\] | (?P<colour>\[[^\]]*\])
    | (?P<general>general|основной)
    | (?P<fraction>[0#?]+/[0-9#?]+ | e[+-][0#]+)
    | (?P<digits>\.?[0#?][0#?.,]*) | (?P<percent>%) | (?P<text>@) | (?P<end>;) | (?P<bare>.)
    """,
    re.VERBOSE | re.IGNORECASE | re.DOTALL,
)
_COMPARISONS = {
    "<": operator.lt, "<=": operator.le, "=": operator.eq,
    ">": operator.gt, ">=": operator.ge, "<>": operator.ne,
}  # fmt: skip
_DATE_LETTERS = frozenset("dmyhsдмгчс")
# Signs, a per cent sign that does not scale, and roubles, which every sum here is in.
_SAYS_NOTHING = re.compile(
    r"[-−+\s.,%?]*(?:(?:[рp₽]|руб(?:л[а-я]+)?|ru[br])\.?[-−\s]*)?", re.IGNORECASE
)
_SCALES = ("", " тыс.", " млн", " млрд")


@dataclass(frozen=True)
class _Section:
    """What one section of a format, such as that for negative numbers, adds to a number."""

    is_date: bool = False
    is_percent: bool = False
    thousands: int = 0
    before: str = ""
    after: str = ""
    # A whole number's runs of digit places, with the text between them: ("00", "-", "00").
    mask: tuple[str, ...] = ()


_PLAIN = _Section()


def changes(code: str, from_1904: bool = False) -> bool:
    """Says whether a reader that knows only the usual dates would misread this format."""
    sections = (section for _, section in _parse(code) if section)
    return any(from_1904 if each.is_date else each != _PLAIN for each in sections)


def read(number: float, code: str, from_1904: bool = False) -> str:
    """Returns a number as text, with what its format adds to it."""
    section = _section_for(number, code) if isfinite(number) else _PLAIN
    if section.is_date:
        return _as_date(number, from_1904)
    if section.is_percent:
        return in_percents(number)
    text = cell_text(number / 1000**section.thousands)
    if section.mask and text.isdigit():
        text = _fill(section.mask, text)
    return f"{section.before}{text}{section.after}"


def _section_for(number: float, code: str) -> _Section:
    conditions, sections = zip(*_parse(code), strict=True)
    if any(conditions):
        fitting = (index for index, each in enumerate(conditions) if _holds(each, number))
        index = next(fitting, 0)
    elif number < 0:
        index = _NEGATIVE
    else:
        index = _ZERO if number == 0 else _POSITIVE
    section: _Section | None = sections[index if index < len(sections) else 0]
    # A section with no place for digits shows a dash, or nothing.
    return section or (number and sections[0]) or _PLAIN


def _holds(condition: str, number: float) -> bool:
    limit = condition.lstrip("<>=")
    return not condition or _COMPARISONS[condition.removesuffix(limit)](number, float(limit))


def _as_date(days: float, from_1904: bool) -> str:
    with suppress(OverflowError):
        epoch = datetime.fromisoformat("1904-01-01" if from_1904 else "1899-12-30")
        moment = epoch + timedelta(seconds=round(days * 86_400))
        if days >= 0:
            return cell_text(moment if days >= 1 else moment.time())
    return cell_text(days)


def _fill(mask: tuple[str, ...], digits: str) -> str:
    """Puts digits into a mask from the right. The first run takes all the digits that are left."""
    digits, pieces = digits.zfill("".join(mask[::2]).count("0")), list(mask)
    for index in range(len(mask) - 1, 0, -2):
        size = len(mask[index])
        digits, pieces[index] = digits[:-size], digits[-size:]
    return "".join([digits, *pieces[1:]])


@lru_cache(maxsize=1024)
def _parse(code: str) -> list[tuple[str, _Section | None]]:
    """Returns each section of a format with its condition."""
    code = DATE if _NAMED_DATE.fullmatch(code) else _NAMED.get(code.lower(), code)
    sections: list[list[tuple[str, str]]] = [[]]
    for token in _TOKEN.finditer(code[:_LONGEST]):
        if (kind := str(token.lastgroup)) == "end":
            sections.append([])
        else:
            sections[-1].append((kind, token[kind]))
    return [(dict(tokens).get("condition", ""), _section(tokens)) for tokens in sections[:3]]


def _section(tokens: list[tuple[str, str]]) -> _Section | None:
    kinds = {kind for kind, _ in tokens}
    # The digit places, with the text before, between and after them.
    runs: list[str] = []
    texts, currency = [""], ""
    for kind, text in tokens:
        if kind in ("digits", "general", "fraction"):
            runs.append(text if kind == "digits" else "#.")
            texts.append("")
        elif kind in ("currency", "symbol") or text.strip() in ("$", "€", "£", "¥"):
            currency += text.strip()
        elif kind in ("quoted", "escaped", "bare"):
            texts[-1] += text
    letters = {text.lower() for kind, text in tokens if kind == "bare"}
    has_time = "elapsed" in kinds or letters & _DATE_LETTERS
    # The only digits that a date may have are the fractions of its seconds.
    if has_time and all(run.startswith(".0") for run in runs):
        return _Section(is_date=True)
    if not runs:
        return None
    if "percent" in kinds:
        return _Section(is_percent=True)
    before, after = texts[0], texts[-1]
    if "(" in before:
        before, after = before.replace("(", "", 1), after.replace(")", "", 1)
    before, after, currency = (
        "" if _SAYS_NOTHING.fullmatch(each) else re.sub(r"\s+", " ", each)
        for each in (before, after, currency)
    )
    if currency:
        after = f" {currency}{after}" if after.startswith("/") else f"{after.rstrip()} {currency}"
    section = _Section(before=before.lstrip("-−+ "), after=after.rstrip())
    if commas := "".join(re.findall(r",+(?=\.|$)", runs[-1]))[: len(_SCALES) - 1]:
        # With no unit to go by, neither the number shown nor the one kept is surely the one meant.
        return replace(section, thousands=len(commas), after=section.after or _SCALES[len(commas)])
    return replace(section, mask=_mask(runs, texts[1:-1]))


def _mask(runs: list[str], between: list[str]) -> tuple[str, ...]:
    places = "".join(runs)
    if "." in places or "," in places:
        return ()
    in_threes = all(len(run) == 3 for run in runs[1:])
    if not "".join(between).strip(" \u00a0\u202f'’,." if in_threes else None):
        return (places,) if places.count("0") > 1 else ()
    return (runs[0], *(piece for pair in zip(between, runs[1:], strict=True) for piece in pair))
