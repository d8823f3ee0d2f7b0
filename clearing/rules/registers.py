"""The types and numbers of registers (5.1), operators' codes (4.1), and transfers (6.11)."""

import re
from collections.abc import Collection, Container
from dataclasses import dataclass
from enum import Enum

from portal.formats.problems import Problem, Rule
from portal.formats.values.spelling import latin

NOT_A_REGISTER = Rule(
    "clearing.register_spelling",
    "Указано {found}, а номер регистра — это буква, "
    "три цифры и 12 знаков идентификатора участника.",
    "п. 5.1",
)
NO_REGISTER = Rule(
    "clearing.no_register", "Среди ваших открытых регистров нет регистра {found}.", "п. 5.1"
)
UNKNOWN_REGISTER = Rule("clearing.unknown_register", "Открытого регистра {found} нет.", "п. 5.1")
WRONG_TYPE = Rule(
    "clearing.register_type", "Регистр {found} — {role}, а здесь нужен {wanted}.", "пп. 5.1, 6.11"
)
NO_NUMBERS_LEFT = Rule(
    "clearing.register_numbers", "Все 999 номеров регистров этого типа заняты.", "п. 5.1"
)
LAST_REGISTER = Rule(
    "clearing.last_register",
    "Регистр {register} — последний позиционный регистр участника.",
    "п. 6.12",
)
NOT_EMPTY = Rule("clearing.register_not_empty", "На регистре {register} есть остаток.", "п. 6.12")
IN_USE = Rule(
    "clearing.register_in_use", "На регистре {register} учитываются обязательства.", "п. 6.12"
)
NO_CODES_LEFT = Rule(
    "clearing.operator_codes", "Все 99 кодов операторов с этим началом заняты.", "п. 4.1"
)


ROUBLES, GUARANTEES = "RUR", "BGR"
LAST_NUMBER = 999


class Role(Enum):
    """What a register is for."""

    MONEY = "денежный позиционный"
    GOODS = "товарный позиционный"
    CLEARING = "клиринговый"
    TRANSPORT = "транспортного обеспечения"


POSITION = (Role.MONEY, Role.GOODS)
HOLDS_ROUBLES = (Role.MONEY, Role.CLEARING, Role.TRANSPORT)

_MAIN, _FARM, _OTHER = "СПбМТСБ", "СПбМТСБ, сельхозпродукция", "Биржа «Санкт-Петербург»"


@dataclass(frozen=True)
class RegisterType:
    """One type of register, which the first letter of a register's number names (5.1)."""

    letter: str
    role: Role
    venue: str = ""
    for_clients: bool = False
    # The letter of the clearing register that is opened and closed with it.
    clearing: str = ""

    @property
    def title(self) -> str:
        if self.role is Role.TRANSPORT:
            return "Регистр учета транспортного обеспечения"
        return (
            f"{'Клиентский' if self.for_clients else 'Основной'} {self.role.value} ({self.venue})"
        )


TYPES = {
    each.letter: each
    for each in (
        RegisterType("A", Role.MONEY, _MAIN, clearing="K"),
        RegisterType("E", Role.MONEY, _FARM, clearing="O"),
        RegisterType("B", Role.MONEY, _MAIN, True, clearing="H"),
        RegisterType("C", Role.MONEY, _FARM, True, clearing="X"),
        RegisterType("T", Role.GOODS, _MAIN),
        RegisterType("P", Role.GOODS, _MAIN, True),
        RegisterType("K", Role.CLEARING, _MAIN),
        RegisterType("O", Role.CLEARING, _FARM),
        RegisterType("H", Role.CLEARING, _MAIN, True),
        RegisterType("X", Role.CLEARING, _FARM, True),
        RegisterType("L", Role.MONEY, _OTHER, clearing="Y"),
        RegisterType("F", Role.MONEY, _OTHER, True, clearing="Z"),
        RegisterType("M", Role.GOODS, _OTHER),
        RegisterType("G", Role.GOODS, _OTHER, True),
        RegisterType("Y", Role.CLEARING, _OTHER),
        RegisterType("Z", Role.CLEARING, _OTHER, True),
        RegisterType("Q", Role.TRANSPORT),
    )
}
# The letters of 5.1 that have no Latin look-alike.
CYRILLIC = {"Л": "L", "Ф": "F", "Г": "G", "З": "Z"}
NUMBER = re.compile(f"[{''.join(TYPES)}](?!000)[0-9]{{3}}[0-9A-Z]{{12}}")

# For a position register: those of the other role that serve the same trades, the usual first.
COUNTERPARTS = {
    "T": "AE", "P": "BC", "M": "L", "G": "F",
    "A": "T", "E": "T", "B": "P", "C": "P", "L": "M", "F": "G",
}  # fmt: skip
FARM_LETTERS = {"A": "E", "B": "C"}
FARM_VAT = 10


def tidy(text: str) -> str:
    """Rewrites a register's number, as people type it, in Latin letters."""
    number = latin(text).replace("-", "")
    return CYRILLIC.get(number[:1], number[:1]) + number[1:4].replace("O", "0") + number[4:]


def number_of(letter: str, sequence: int, participant: str) -> str:
    return f"{letter}{sequence:03}{participant}"


def clearing_number(money_register: str) -> str:
    """Returns the number of the clearing register that goes with a money register."""
    return TYPES[money_register[0]].clearing + money_register[1:]


def transport_number(participant: str) -> str:
    """Returns the number of a participant's only register of transport collateral."""
    return number_of("Q", 1, participant)


def operator_code(participant: str, taken: Container[str]) -> str | None:
    """Returns the first free code for a participant's operator, if any is left.

    Participants that share their first eight characters also share the 99 numbers.
    """
    codes = (f"U{participant[:8]}W{number:02}" for number in range(1, 100))
    return next((code for code in codes if code not in taken), None)


def may_transfer(asset: str, source: Role, target: Role) -> bool:
    if asset == GUARANTEES:
        return source is target is Role.MONEY
    both_hold_money = source in HOLDS_ROUBLES and target in HOLDS_ROUBLES
    both_are_for_transport = source is Role.TRANSPORT and target is Role.TRANSPORT
    return both_hold_money and not both_are_for_transport


def check_role(field: str, number: str, wanted: Collection[Role]) -> Problem | None:
    """Checks that the register with this number has one of the roles that the field allows."""
    role = TYPES[number[0]].role
    if role in wanted:
        return None
    titles = " или ".join(each.value for each in wanted)
    return WRONG_TYPE(field, found=number, role=role.value, wanted=titles)
