"""Units of measure as people write them after a number or a column's title."""

import re
from functools import lru_cache
from itertools import islice

ROUBLE, TONNE, THOUSAND_CUBIC_METRES = "руб.", "т", "тыс. м³"
PERCENT, CELSIUS, DAY, MILLIMETRE, CALORIES = "%", "°C", "дн.", "мм", "ккал/кг"
WITHOUT_VAT = " без НДС"

_CUBIC = r"(?:м[3³]|куб\w* ?м(?:етр\w*)?|м(?:етр\w*)? ?куб\w*|кубометр\w*)"
_THOUSAND = r"(?:тыс(?:яч\w*)?|1 ?000)"
_ROUBLE = r"(?:р|(?:рос\w* )?руб(?:л\w*)?(?: рф)?|₽|rub|rur)"
_TONNE = r"(?:т|тн|тонн\w*|t|mt|мт)"
# Those that no field has are here so that they can be named in a refusal.
_SPELLINGS = {
    ROUBLE: _ROUBLE,
    TONNE: _TONNE,
    THOUSAND_CUBIC_METRES: f"{_THOUSAND} ?{_CUBIC}",
    PERCENT: r"%|процент\w*",
    CELSIUS: r"[°º] ?[cс]?|℃|град\w*(?: [cс]| цельсия)?",
    DAY: r"(?:(?:календарн\w*|кал|к) )?(?:дн(?:ей|я|ях)?|день|д|сут(?:ок|ки)?)",
    MILLIMETRE: "мм",
    "ккал": "ккалл?",
    "кг": r"кг|килограмм\w*|kg",
    "мг": "мг",
    "ц": r"ц|центнер\w*",
    "л": r"л|литр\w*",
    "м³": _CUBIC,
    "барр.": r"барр\w*|bbl",
    "шт.": r"шт(?:ук\w*)?",
    "ваг.": r"ваг(?:он\w*)?|цистерн\w*",
    "коп.": r"коп(?:е\w+)?",
    "тыс.": r"тыс(?:яч\w*)?",
    "млн": "млн",
    "тыс. т": f"{_THOUSAND} ?{_TONNE}",
    "тыс. руб.": f"{_THOUSAND} ?{_ROUBLE}",
    "млн руб.": f"млн ?{_ROUBLE}",
    "млн м³": f"млн ?{_CUBIC}",
    "USD": r"\$|usd|долл\w*(?: сша)?",
    "EUR": "€|eur|евро",
    "CNY": r"¥|cny|юан\w*",
    "KZT": "₸|kzt|тенге",
}
_KNOWN = [(unit, re.compile(spelling)) for unit, spelling in _SPELLINGS.items()]
_PER = re.compile(r" ?/ ?| за (?:1 (?!000)|одну |один )?")
_VAT = re.compile(r",? ?\b(?:(без)|с|вкл\w*|в т ч)(?: учет\w+)? (?:ндс|налог\w+(?: и сбор\w+)?)\b")
_AFTER_NUMBER = re.compile(r"([-+−–]?[0-9](?:[0-9\s.,'’]*[0-9])?)\s*([^\s0-9.,].{0,40})")
_BEFORE_NUMBER = re.compile(r"([$€¥₽])\s*(-?[0-9][0-9\s.,'’]*)")
_WITH_KOPECKS = re.compile(r"([0-9][0-9\s]*?)\s*руб\w*\.?\s*([0-9]{2})\s*коп\w*\.?")
_PRICES_WITHOUT_VAT = re.compile(r"\bцен[аы]\b[^,;]*\bбез (?:учет\w+ )?ндс")
_LONGEST_LINE = 500
_FAMILIES = {
    ROUBLE: re.compile(r"(?:тыс\. |млн )?руб|коп|USD|EUR|CNY|KZT"),
    TONNE: re.compile(r"(?:тыс\. |млн )?(?:т|кг|ц|л|м³|барр\.)$"),
}
_COLUMNS = {
    ROUBLE: re.compile(r"(?:код )?(?:вал\.?|валют[аы](?: \w+)?)", re.IGNORECASE),
    TONNE: re.compile(r"еи|ед(?:\.|иниц[аы])?(?: ?изм\S*(?: (?:колич|товар)\w+)?)?", re.IGNORECASE),
}
# The Russian classifiers of currencies (ОКВ) and of units (ОКЕИ).
_BY_CODE = {
    "643": ROUBLE, "810": ROUBLE, "840": "USD", "978": "EUR", "156": "CNY", "398": "KZT",
    "168": TONNE, "114": THOUSAND_CUBIC_METRES, "166": "кг", "112": "л", "113": "м³",
}  # fmt: skip


def per(unit: str, measure: str) -> str:
    return f"{unit}/{measure}"


@lru_cache(maxsize=4096)
def named(text: str) -> str | None:
    """Returns the standard spelling of the unit that the whole text names, or None.

    A price without VAT counts as another unit.
    """
    plain = " ".join(re.sub(r"[.()\[\],]", " ", text.lower()).split())
    vat = _VAT.search(plain)
    plain = _VAT.sub("", plain).strip().removeprefix("в ")
    if plain.startswith("за ") or (vat and not plain):
        plain = f"руб {plain}".strip()
    parts = [part for part in _PER.split(plain) if not re.fullmatch(r"ед(?:иниц\w*)?", part)]
    found = [next((unit for unit, one in _KNOWN if one.fullmatch(part)), "") for part in parts]
    if not (0 < len(found) <= 2 and all(found)):
        return None
    return "/".join(found) + (WITHOUT_VAT if vat and vat[1] else "")


@lru_cache(maxsize=8192)
def split(text: str) -> tuple[str, str | None]:
    """Splits a text into its number and its unit, or returns it whole with None."""
    if len(text) < 100:
        if (match := _AFTER_NUMBER.fullmatch(text)) and (unit := named(match[2])):
            return match[1], unit
        if match := _WITH_KOPECKS.fullmatch(text):
            return f"{match[1]},{match[2]}", ROUBLE
        if match := _BEFORE_NUMBER.fullmatch(text):
            return match[2], named(match[1])
    return text, None


def after(title: str) -> tuple[str, str | None]:
    """Splits a title into its text and the unit at its end, or returns it whole with None."""
    for gap in re.finditer(r"\s*[,(\[]\s*|\s+", title):
        if gap.start() and (unit := named(title[gap.end() :])):
            return title[: gap.start()], unit
    return title, None


def mentioned_in(text: str) -> list[str]:
    """Returns the units in a line such as «Цены в тыс. руб., количество в кг» or «Валюта: USD»."""
    text = text[:_LONGEST_LINE].lower()
    found = [ROUBLE + WITHOUT_VAT] if _PRICES_WITHOUT_VAT.search(text) else []
    # A single letter is more likely someone's initial.
    parts = (part for part in re.split("[,;:()]", text) if len(part.strip(" .")) > 1)
    found += filter(None, map(named, parts))
    for start in re.finditer(r"\bв ", text):
        words = re.split("[,;()]", text[start.end() : start.end() + 50])[0].split()[:6]
        phrases = (" ".join(words[:length]) for length in range(len(words), 0, -1))
        found += islice(filter(None, map(named, phrases)), 1)
    return found


def family(unit: str) -> str | None:
    """Returns roubles for any unit of money, and tonnes for any unit of mass or volume."""
    return next((own for own, pattern in _FAMILIES.items() if pattern.match(unit)), None)


def of_column(title: str) -> str | None:
    """Returns the family of units if a title is that of a column of units, such as «Валюта»."""
    return next((own for own, pattern in _COLUMNS.items() if pattern.fullmatch(title)), None)


def in_cell(text: str) -> str:
    """Returns the unit in a column of units. An unknown one stays, for a field to refuse."""
    text = _BY_CODE.get(text, text[:30])
    return "" if not text.strip("-–— ") else named(text) or text
