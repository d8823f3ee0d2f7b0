"""How people type numbers, dates and codes, and how the portal shows them."""

import re
import unicodedata
from datetime import date, timedelta
from decimal import Decimal

from portal.formats.problems import Refusal, Rule, quoted

AMBIGUOUS_NUMBER = Rule(
    "number.ambiguous",
    "В числе {found} непонятно, отделены тысячи или дробная часть. "
    "Отделяйте тысячи пробелом, а дробную часть — запятой.",
)
AMBIGUOUS_DATE = Rule(
    "date.ambiguous",
    "В дате {found} непонятно, где день, а где месяц. Запишите ее как ДД.ММ.ГГГГ.",
)

DIGITS_LOST = Rule(
    "text.digits_lost",
    "Таблица сократила длинный номер до {found}. "
    "Задайте ячейке текстовый формат и введите номер заново.",
)

# As programs write it, with a fraction or a sign. A bare `1e3` is more likely a slip of the hand.
EXPONENT = re.compile(r"-?[0-9]{1,20}(?:[.,][0-9]{1,20}[Ee][-+]?|[Ee][-+])[0-9]{1,2}")
# A spreadsheet shows a number of this many digits as an exponent, rounded, and saves it so in CSV.
_SHORTENED_FROM = 12

MONTHS = (
    "января", "февраля", "марта", "апреля", "мая", "июня",
    "июля", "августа", "сентября", "октября", "ноября", "декабря",
)  # fmt: skip

_ENGLISH_MONTHS = (
    "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec",
)  # fmt: skip
_LOOK_ALIKES = str.maketrans("авеёкмнорстух–—−", "abeekmhopctyx---", "\u200b\ufeff\u00ad")
_TO_LATIN = str.maketrans("АВЕКМНОРСТУХ", "ABEKMHOPCTYX", "\u200b\ufeff\u00ad")
_SPACED_THOUSANDS = re.compile(r"-?[0-9]{1,3}(?:[\s'’][0-9]{3})+(?:[.,][0-9]+)?")
_MARKED_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}([.,])[0-9]{3}(?:\1[0-9]{3})*([.,][0-9]+)?")
_MIDNIGHT_OR_YEAR_MARK = re.compile(
    r"(?:[ T][0-9]{1,2}:[0-9]{2}(?::[0-9.]+)?(?:\+03:?00)?|T00:00:[0.]+Z|\s*(?:г\.?|года))$",
    re.IGNORECASE,
)
_YEAR_FIRST = re.compile(r"([0-9]{4})([-./]?)([0-9]{2})\2([0-9]{2})")
_DAY_FIRST = re.compile(r"([0-9]{1,2})([-./])([0-9]{1,2})\2([0-9]{4}|[0-9]{2})")
_MONTH_IN_WORDS = re.compile(r"«?([0-9]{1,2})»?[\s-]+([а-яa-z]{3,9})\.?[\s-]+([0-9]{4}|[0-9]{2})")
_ENDING = re.compile(r"(?<=[а-яё]{3})(?:[ое]го|[ыи]м|[оеёа]м|[ыиа]х|[ое]в|[аеёиоуыэюяйь]{1,3})$")
_SPREADSHEET_DAY = re.compile(r"[3-6][0-9]{4}")
_SPREADSHEET_EPOCH = date(1899, 12, 30)


def fold(text: str) -> str:
    """Returns a key in which letter case, spacing and look-alike letters make no difference."""
    composed = unicodedata.normalize("NFC", text)
    return "".join(composed.casefold().translate(_LOOK_ALIKES).split())


def stems(text: str) -> frozenset[str]:
    """Returns a key like `fold`'s, in which the order and endings of Russian words are lost too."""
    words = re.findall(r"[^\W\d_]+|\d+", unicodedata.normalize("NFC", text).lower())
    return frozenset(fold(_ENDING.sub("", word)) for word in words)


def latin(code: str) -> str:
    """Returns a code in capitals and without spaces, with its Cyrillic look-alikes made Latin."""
    return "".join(code.upper().translate(_TO_LATIN).split())


def tidy_number(text: str, places: int) -> str:
    """Removes the grouping from `1 234,50` or `1,234.50`, and writes `1.5E+3` in full.

    Any other text stays as it is. It raises `Refusal` for an ambiguous or shortened number.
    """
    text = text.replace("−", "-").replace("–", "-")
    if text.startswith("+") and text[1:2].isdigit():
        text = text[1:]
    if EXPONENT.fullmatch(text):
        number = Decimal(text.replace(",", "."))
        if omits_digits(text) and number.adjusted() + 1 >= _SHORTENED_FROM:
            raise Refusal(DIGITS_LOST(found=quoted(text)))
        return f"{number:f}"
    if _SPACED_THOUSANDS.fullmatch(text):
        return re.sub(r"[\s'’]", "", text)
    if match := _MARKED_THOUSANDS.fullmatch(text):
        mark, fraction = match.groups()
        if text.count(mark) > 1 or fraction:
            return text if fraction and fraction[0] == mark else text.replace(mark, "")
        # 61,000 is a usual way to write tonnes, but as a price it may well mean 61 thousand.
        if places < 3:
            raise Refusal(AMBIGUOUS_NUMBER(found=quoted(text)))
    return text


def omits_digits(exponent: str) -> bool:
    """Says whether a number stops short of its units, as `6,10E+04` does, and may be rounded."""
    return int(Decimal(exponent.replace(",", ".")).as_tuple().exponent) > 0


def groups_thousands(text: str, mark: str) -> bool:
    """Says whether the text is beyond doubt a number with this mark between its thousands."""
    match = _MARKED_THOUSANDS.fullmatch(text)
    return bool(match and match[1] == mark and (match[2] or text.count(mark) > 1))


def tidy_date(text: str) -> str:
    """Respells a date from any usual spelling as ДД.ММ.ГГГГ. Any other text stays as it is."""
    bare = _MIDNIGHT_OR_YEAR_MARK.sub("", text)
    if match := _DAY_FIRST.fullmatch(bare):
        day, mark, month, year = match.groups()
        if mark == "/" and int(month) > 12:
            day, month = month, day
        elif mark == "/" and int(day) <= 12 and int(day) != int(month):
            raise Refusal(AMBIGUOUS_DATE(found=quoted(text)))
    elif match := _YEAR_FIRST.fullmatch(bare):
        year, _, month, day = match.groups()
    elif match := _MONTH_IN_WORDS.fullmatch(bare.lower()):
        day, word, year = match.groups()
        stem = word.replace("май", "мая").removesuffix("ь")
        names = enumerate(zip(MONTHS, _ENGLISH_MONTHS, strict=True), 1)
        numbers = [
            n for n, (ours, english) in names if ours.startswith(stem) or word[:3] == english
        ]
        if not numbers:
            return text
        month = str(numbers[0])
    elif _SPREADSHEET_DAY.fullmatch(bare):
        return show_date(_SPREADSHEET_EPOCH + timedelta(int(bare)))
    else:
        return text
    return f"{day:0>2}.{month:0>2}.{year if len(year) == 4 else '20' + year}"


def show_date(day: date) -> str:
    return f"{day.day:02}.{day.month:02}.{day.year:04}"


def show_number(number: Decimal | int, places: int | None = None) -> str:
    """Shows a number as `1 234 567,89`, with non-breaking spaces.

    Without `places`, trailing zeros are dropped.
    """
    number = Decimal(number)
    text = f"{number.normalize():,f}" if places is None else f"{number:,.{places}f}"
    return text.replace(",", "\u00a0").replace(".", ",")
