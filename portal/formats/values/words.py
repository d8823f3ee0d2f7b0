"""Dates and amounts in words, as printed forms want them."""

from datetime import date
from decimal import Decimal

from num2words import num2words

from portal.formats.values.spelling import MONTHS


def date_in_words(day: date) -> str:
    number = num2words(day.day, lang="ru", to="ordinal", gender="n")
    year = num2words(day.year, lang="ru", to="ordinal", case="genitive")
    return f"{number} {MONTHS[day.month - 1]} {year} года".replace("ё", "е")


def plural(count: int, one: str, few: str, many: str) -> str:
    """Returns the form of a Russian noun that goes with this count."""
    if count % 100 in range(11, 15) or count % 10 not in range(1, 5):
        return many
    return one if count % 10 == 1 else few


def roubles_in_words(amount: Decimal) -> str:
    """Spells an amount as a payment order does: roubles in words, kopecks in figures."""
    roubles, kopecks = divmod(int(amount * 100), 100)
    whole = f"{num2words(roubles, lang='ru')} {plural(roubles, 'рубль', 'рубля', 'рублей')}"
    return f"{whole} {kopecks:02} {plural(kopecks, 'копейка', 'копейки', 'копеек')}".capitalize()


def quantity_in_words(quantity: Decimal) -> str:
    whole, thousandths = divmod(int(quantity * 1000), 1000)
    if not thousandths:
        return str(num2words(whole, lang="ru")).capitalize()
    parts = (
        f"{num2words(count, lang='ru', gender='f')} {plural(count, one, many, many)}"
        for count, one, many in ((whole, "целая", "целых"), (thousandths, "тысячная", "тысячных"))
    )
    return " ".join(parts).capitalize()
