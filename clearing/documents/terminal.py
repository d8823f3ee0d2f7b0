"""Reads each MT message of the remote workplace (УРМ) as the form that it stands for."""

import re
from collections.abc import Callable, Iterator

from clearing.documents import contracts, orders
from clearing.rules import registers
from clearing.rules.terminal import (
    NO_FIELD,
    NOT_A_REMOVAL,
    UNKNOWN_OPERATION,
    UNKNOWN_TYPE,
    WRONG_FIELD,
)
from portal.formats.declaring.content import Content
from portal.formats.declaring.declaration import Format
from portal.formats.declaring.markup import TWICE
from portal.formats.interchange import swift
from portal.formats.problems import Refusal, quoted
from portal.formats.values.spelling import latin

DIALECT = "terminal"
# Not a field of the form: money goes only to the account that the participant has on file.
PAYEE_ACCOUNT = "PayeeAccount"

_NEEDED = ("Ref", "Amount", "Account", "AccountOut", "AccountIn", "CommCode", "trn")


class _Reader:
    """Copies values from the fields of one MT message into the content of a form."""

    def __init__(self, message: swift.Message) -> None:
        self.message = message
        self.content = Content({}, typed=True, dialect=DIALECT, implied=["Date", "Issuer"])

    def find(self, tag: str, pattern: str, *, within: str = "") -> list[tuple[str, int]]:
        """Returns the pattern's group and the line from each field with this tag that it fits."""
        fields = (each for each in self.message.all(tag) if not within or within in each.within)
        found = (
            (re.search(pattern, each.text, re.MULTILINE | re.IGNORECASE), each) for each in fields
        )
        return [(" ".join(match[1].split()), each.line) for match, each in found if match]

    def text(self, tag: str, pattern: str = "(.+)") -> str:
        return next((text for text, _ in self.find(tag, pattern)), "")

    def take(
        self,
        name: str,
        tag: str,
        pattern: str = "(.+)",
        *,
        within: str = "",
        into: Content | None = None,
    ) -> None:
        """Copies what the pattern finds in the field `tag` to the form's field `name`."""
        content, found = into or self.content, self.find(tag, pattern, within=within)
        if len(found) > 1:
            content.errors.append(TWICE(name, found=f"поля {tag}"))
        if not found and name in _NEEDED:
            content.errors.append(NO_FIELD(name, tag=tag))
        for text, line in found[:1]:
            # In SWIFT a comma is always the decimal one, so 60,000 raises no doubt.
            content.texts[name] = (
                text.rstrip("0")
                if re.fullmatch("[0-9]+,[0-9]*", text) and name == "Amount"
                else text
            )
            content.places.append(str(line))

    def require(
        self, name: str, tag: str, pattern: str, expected: str, *, into: Content | None = None
    ) -> None:
        """Reports an error if the field `tag` is filled and does not fit the pattern."""
        if (text := self.text(tag)) and not self.find(tag, pattern):
            problem = WRONG_FIELD(name, tag=tag, found=quoted(text), expected=expected)
            (into or self.content).errors.append(problem)

    def take_date(self, tag: str, pattern: str, century: str = "") -> None:
        self.take("Date", tag, pattern)
        if text := self.content.texts.get("Date"):
            self.content.texts["Date"] = century + text

    def row(self, format: Format) -> Content:
        """Adds the only row of the form's list, and returns it."""
        self.content.items[format.lists[0].name] = [row := Content({}, typed=True)]
        return row


def _keyed(key: str) -> str:
    """Returns the pattern of a line `/KEY/value`, with the lines that continue it."""
    return rf"^/{key}/(.*(?:\n(?!/).*)*)"


def _mt103(reader: _Reader) -> Format:
    reader.take("Ref", "20")
    reader.take("Amount", "32A", roubles := r"^[0-9]{6}RU[RB](.+)")
    reader.require("Amount", "32A", roubles, "дата ГГММДД, RUR и сумма")
    reader.take_date("32A", "^([0-9]{6})", century="20")
    reader.require("Ref", "23B", "^(CRED)$", "CRED")
    reader.take("Account", "72", r"/SAFE/\s*(?:[A-Z]{4}/)?([^/\n]+)")
    reader.take("Issuer", "72", r"/SELW/([^/\n]+)")
    reader.take(PAYEE_ACCOUNT, "59", r"^/([0-9]{20})")
    return orders.WITHDRAWAL


def _mt542(reader: _Reader) -> Format:
    reader.take("Ref", "20C", r":SEME//(.+)")
    reader.take("Issuer", "95Q", r":SELL//(.+)")
    reader.require("Ref", "23G", "^(NEWM)$", "NEWM")
    reader.take_date("98A", r":SETT//\s*([0-9]{8})")
    register, amount = r":SAFE/[^/]*/\s*(?:[A-Z]{4}/)?(.+)", r":SETT//\s*UNIT/(.+)"
    if latin(reader.text("35B")) in ("RUR", "RUB", "BGR"):
        reader.take("Type", "35B")
        reader.take("Amount", "36B", amount)
        reader.take("AccountOut", "97B", register, within="FIAC")
        reader.take("AccountIn", "97B", register, within="SETPRTY")
        return orders.TRANSFER
    row = reader.row(orders.GOODS_REMOVAL)
    reader.take("CommCode", "35B", into=row)
    reader.take("Amount", "36B", amount, into=row)
    reader.take("Account", "97B", register, within="FIAC", into=row)
    source = registers.tidy(row.texts.get("Account", ""))
    targets = (registers.tidy(text) for text, _ in reader.find("97B", register, within="SETPRTY"))
    if any(each != source and each[4:] == source[4:] for each in targets):
        reader.content.errors.append(NOT_A_REMOVAL())
    return orders.GOODS_REMOVAL


def _mt999(reader: _Reader) -> Format:
    reader.take("Ref", "20")
    formats = {
        "SACC/OPEN": orders.OPENING,
        "CRCL/OPEN": orders.CLIENT_REGISTRATION,
        "DECL/UPDT": orders.CLIENT_REMOVAL,
    }
    format = formats.get(latin(reader.text("79", r"^/EXECU?T?ASK/(\w+/\w+)")))
    if format is None:
        raise Refusal(
            UNKNOWN_OPERATION(tag="79", codes=", ".join(f"/EXECTASK/{each}" for each in formats))
        )
    if format is orders.OPENING:
        reader.take("Issuer", "79", _keyed("PCOD"))
        row = reader.row(format)
        reader.take("account", "79", _keyed("ATYP"), into=row)
        reader.take("AVAT", "79", _keyed("AVAT"), into=row)
    else:
        for each in format.groups[-1].fields:
            reader.take(each.name, "79", _keyed(each.name))
    return format


def _mt695(reader: _Reader) -> Format:
    reader.take("Ref", "20")
    rank = r"^0*([1-9][0-9]{0,3})$"
    match latin(reader.text("75")):
        case "NETT":
            row = reader.row(format := contracts.NETTING)
            reader.take("Amount", "77A", roubles := r"/CVAL/RU[RB](.+)", into=row)
            reader.require("Amount", "77A", roubles, "/CVAL/RUR и сумма", into=row)
        case "PRTY":
            is_for_carriage = reader.find("77A", "(/TR(?:SL|BR)/)") and not reader.find("77A", rank)
            row = reader.row(
                format := contracts.TRANSPORT_PRIORITY if is_for_carriage else contracts.PRIORITY
            )
            reader.take("Priority", "77A", rank, into=row)
            for name in ("TRSL", "TRBR"):
                reader.take(name, "77A", _keyed(name), into=row)
        case _:
            raise Refusal(UNKNOWN_OPERATION(tag="75", codes="NETT, PRTY"))
    reader.take("trn", "21", r"^R?(.+?)(?:/600)?$", into=row)
    return format


# Each type, with the field by which it is known when it comes without blocks.
_TYPES: dict[str, tuple[str, Callable[[_Reader], Format]]] = {
    "542": ("16R", _mt542),
    "103": ("32A", _mt103),
    "695": ("75", _mt695),
    "999": ("79", _mt999),
}


def read(text: str) -> Iterator[tuple[Format | None, Content]]:
    """Yields the format and the content of each message in the text, or no format and an error."""
    for message in swift.parse(text) if swift.looks_like_swift(text) else ():
        known = (type for type, (tag, _) in _TYPES.items() if message.all(tag))
        type, reader = message.type or next(known, ""), _Reader(message)
        try:
            if type not in _TYPES:
                raise Refusal(UNKNOWN_TYPE())
            yield _TYPES[type][1](reader), reader.content
        except Refusal as refusal:
            yield None, Content({}, errors=[refusal.problem])
