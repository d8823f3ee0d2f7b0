"""1CClientBankExchange: the text in which banks give statements and take payment orders."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from portal.formats import limits
from portal.formats.problems import UNPRINTABLE, Refusal, Rule

MARK = "1CClientBankExchange"

LETTERS_LOST = Rule(
    "bank_file.letters_lost",
    "В выписке потеряны русские буквы: файл пересохранен в другой кодировке. "
    "Выгрузите его из банка заново и загрузите, не открывая.",
)
CUT_SHORT = Rule(
    "bank_file.cut_short", "Выписка обрывается: нет строки «КонецФайла». Выгрузите ее заново."
)
UNCLOSED = Rule("bank_file.unclosed", "У раздела со строки {line} нет строки «{ending}».")
UNOPENED = Rule("bank_file.unopened", "Перед строкой {line} нет строки, открывающей ее раздел.")

DOCUMENT, ACCOUNT = "секциядокумент", "секциярасчсчет"
_ENDINGS = {DOCUMENT: "КонецДокумента", ACCOUNT: "КонецРасчСчет"}
_END_OF_FILE = "конецфайла"
# As many payments as a sheet has rows, each perhaps with its own section of balances.
_MOST_SECTIONS = 2 * limits.SHEET_ROWS
# What people type and windows-1251 lacks. A bank would get a question mark in its place.
_SPELT_OUT = str.maketrans({"₽": "руб.", "−": "-", "‑": "-", "‐": "-", "\u0301": ""})
_KEY = re.compile(r"[а-яё]+[0-9]?")


@dataclass
class Section:
    """One payment, or one account's balances. It has each value and its line, by lower-case key."""

    kind: str
    line: int
    values: dict[str, tuple[str, int]] = field(default_factory=dict)
    # Which of the statements that are joined in the file it belongs to, from 0.
    part: int = 0

    def first(self, *keys: str) -> tuple[str, int]:
        """Returns the first filled value of these keys, with its line.

        Banks differ in which of several keys they fill.
        """
        found = (self.values.get(key.lower(), ("", 0)) for key in keys)
        return next((each for each in found if each[0]), ("", self.line))


@dataclass
class Head(Section):
    """The values that stand outside the sections of one statement."""

    accounts: list[str] = field(default_factory=list)


@dataclass
class Statement:
    """A whole file, with the accounts, sections and heads of all the statements joined in it."""

    accounts: list[str] = field(default_factory=list)
    sections: list[Section] = field(default_factory=list)
    heads: list[Head] = field(default_factory=list)


def looks_like_statement(text: str) -> bool:
    return text.lstrip()[: len(MARK)].lower() == MARK.lower()


def parse(text: str) -> Statement:
    """Splits a file into its sections. Several statements may be joined in one file."""
    if "\ufffd\ufffd\ufffd\ufffd=" in text or "????=" in text:
        raise Refusal(LETTERS_LOST())
    statement, ended, last_key = Statement(), False, ""
    section: Section | None = None
    for number, line in enumerate(re.split("\r\n|\r|\n", text), 1):
        if not (line := line.strip(" \t\ufeff\x1a")):
            continue
        written, equals, value = line.partition("=")
        key, value = written.strip().lower(), value.strip()
        if ended or not statement.heads or key.endswith(MARK.lower()):
            statement.heads.append(head := Head(MARK, number, part=len(statement.heads)))
        ended = key == _END_OF_FILE
        if key in _ENDINGS or key.startswith(_END_OF_FILE):
            if section:
                raise Refusal(UNCLOSED(line=section.line, ending=_ENDINGS[section.kind]))
            if len(statement.sections) + len(statement.heads) > _MOST_SECTIONS:
                raise Refusal(limits.TOO_MANY_PARTS())
            if key in _ENDINGS:
                statement.sections.append(section := Section(key, number, part=head.part))
        elif key in map(str.lower, _ENDINGS.values()):
            if section is None:
                raise Refusal(UNOPENED(line=number))
            section = None
        elif equals and _KEY.fullmatch(key):
            if key == "расчсчет" and value not in statement.accounts:
                statement.accounts.append(value)
            if key == "расчсчет" and value not in head.accounts:
                head.accounts.append(value)
            (section or head).values[key] = (value, number)
            last_key = key
        elif section and last_key.startswith("назначениеплатежа") and last_key in section.values:
            # A payment's purpose may go on over several lines.
            begun, place = section.values[last_key]
            section.values[last_key] = (f"{begun} {line}", place)
    if not ended:
        raise Refusal(CUT_SHORT())
    return statement


def write(head: Mapping[str, str], orders: Iterable[Mapping[str, str]]) -> bytes:
    """Returns a file of payment orders for a bank, in windows-1251."""
    lines = [MARK, "ВерсияФормата=1.03", "Кодировка=Windows", *_lines(head)]
    for order in orders:
        lines += ["СекцияДокумент=Платежное поручение", *_lines(order), _ENDINGS[DOCUMENT]]
    return "\r\n".join([*lines, "КонецФайла", ""]).translate(_SPELT_OUT).encode("cp1251", "replace")


def _lines(values: Mapping[str, str]) -> list[str]:
    # A line break in someone's name must not start a line of its own.
    return [f"{key}={' '.join(UNPRINTABLE.sub(' ', text).split())}" for key, text in values.items()]
