"""Dates in words, as printed forms want them."""

from datetime import date

from num2words import num2words

from portal.formats.spelling import MONTHS


def date_in_words(day: date) -> str:
    number = num2words(day.day, lang="ru", to="ordinal", gender="n")
    year = num2words(day.year, lang="ru", to="ordinal", case="genitive")
    return f"{number} {MONTHS[day.month - 1]} {year} года".replace("ё", "е")
