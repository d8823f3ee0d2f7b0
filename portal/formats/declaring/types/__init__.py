"""The types of a document's values, and every spelling of each."""

from portal.formats.declaring.types.base import Facets, ValueType
from portal.formats.declaring.types.choices import LISTED_TWICE, NOT_LISTED, Choice, Choices, flag
from portal.formats.declaring.types.dates import (
    NO_SUCH_DATE,
    NOT_A_DATE,
    NOT_A_TIME,
    Date,
    DayFirst,
    IsoDate,
    Time,
)
from portal.formats.declaring.types.numbers import (
    NEGATIVE,
    NOT_A_NUMBER,
    NOT_POSITIVE,
    TOO_LARGE,
    TOO_PRECISE,
    DecimalNumber,
    Integer,
    Number,
)
from portal.formats.declaring.types.texts import (
    HAS_SPACES,
    LETTERS_LOST,
    NOT_PRINTABLE,
    TOO_LONG,
    Code,
    Digits,
    TaxNumber,
    Text,
)
from portal.formats.values.spelling import DIGITS_LOST

__all__ = [
    "DIGITS_LOST",
    "HAS_SPACES",
    "LETTERS_LOST",
    "LISTED_TWICE",
    "NEGATIVE",
    "NOT_A_DATE",
    "NOT_A_NUMBER",
    "NOT_A_TIME",
    "NOT_LISTED",
    "NOT_POSITIVE",
    "NOT_PRINTABLE",
    "NO_SUCH_DATE",
    "TOO_LARGE",
    "TOO_LONG",
    "TOO_PRECISE",
    "Choice",
    "Choices",
    "Code",
    "Date",
    "DayFirst",
    "DecimalNumber",
    "Digits",
    "Facets",
    "Integer",
    "IsoDate",
    "Number",
    "TaxNumber",
    "Text",
    "Time",
    "ValueType",
    "flag",
]  # fmt: skip
