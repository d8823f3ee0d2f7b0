"""Warnings for typed values that could be read, but perhaps not as their author meant."""

import re
from typing import Any

from portal.formats.declaring.content import Content
from portal.formats.declaring.types import DayFirst, Number, Text, ValueType
from portal.formats.problems import Problem, Refusal, Rule, quoted
from portal.formats.values import spelling, units

READ_AS_FRACTION = Rule("number.fraction", "Число {found} прочитано как {value}, а не как тысячи.")
MAYBE_ROUNDED = Rule(
    "number.exponent", "Число {found} прочитано как {value}: не округлила ли его таблица?"
)
READ_DAY_FIRST = Rule("date.day_first", "Дата {found} прочитана как {value}: день, затем месяц.")
DATE_FOR_TEXT = Rule(
    "text.date", "В текстовом поле дата {found}: не заменила ли ею значение таблица?"
)

_THREE_PLACES = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_DATE = re.compile(r"[0-9]{2}\.[0-9]{2}\.[0-9]{4}")
_EITHER_WAY = re.compile(r"0?([1-9]|1[0-2])/(?!0?\1/)0?(?:[1-9]|1[0-2])/[0-9]+")


def is_doubtful(type: ValueType, text: str) -> bool:
    if isinstance(type, Number):
        text = units.split(text)[0]
        is_short = spelling.EXPONENT.fullmatch(text) and spelling.omits_digits(text)
        return bool(is_short or _THREE_PLACES.fullmatch(text))
    if isinstance(type, DayFirst):
        return bool(_EITHER_WAY.fullmatch(text))
    return isinstance(type, Text) and bool(_DATE.fullmatch(text))


def warnings(name: str, type: ValueType, text: str, value: Any, content: Content) -> list[Problem]:
    """Returns the warnings for a text that `is_doubtful`.

    It raises `Refusal` if the rest of the document speaks against reading the text as `value`.
    """
    if isinstance(type, Text):
        return [DATE_FOR_TEXT(name, found=text)] if content.row else []
    if isinstance(type, DayFirst):
        # A blank prescribes ДД/ММ/ГГГГ. A batch does not, and 3/12/2026 is how Americans write.
        rule, is_due = READ_DAY_FIRST, bool(content.row) or text.rindex("/") != len("ДД/ММ")
    elif _THREE_PLACES.fullmatch(number := units.split(text)[0]):
        # For a row, the reader of its sheet has already compared all the table's numbers.
        others = () if content.row else content.texts.values()
        if any(spelling.groups_thousands(other, number[-4]) for other in others):
            raise Refusal(spelling.AMBIGUOUS_NUMBER(found=quoted(text)))
        rule, is_due = READ_AS_FRACTION, number.endswith("0")
    else:
        rule, is_due = MAYBE_ROUNDED, bool(content.row)
    return [rule(name, found=quoted(text), value=type.show(value))] if is_due and value else []
