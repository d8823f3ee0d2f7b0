"""What every incoming form shares: the `document` root, and the usual types of its values."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar, overload

from clearing.rules import registers
from clearing.rules.registers import NOT_A_REGISTER
from portal.formats.declaring.declaration import Condition, Format, Group, Listing
from portal.formats.declaring.fields import Field
from portal.formats.declaring.markup import Tag
from portal.formats.declaring.types import Code, Date, DecimalNumber, Text, ValueType
from portal.formats.problems import Refusal, quoted

T = TypeVar("T")
_TRANSLITERATED = str.maketrans("ПЗКГА", "PZKGA")


@dataclass(frozen=True)
class RegisterNumber(Code):
    """The type of a field that holds a register's number."""

    limit: int = 16

    def tidy(self, text: str) -> str:
        return registers.tidy(text)

    def parse(self, text: str) -> str:
        if not registers.NUMBER.fullmatch(text):
            raise Refusal(NOT_A_REGISTER(found=quoted(text)))
        return text

    def describe(self) -> str:
        return "Номер регистра, 16 знаков"


REGISTER, DATE, NAME = RegisterNumber(), Date(), Text(500)
MONEY = DecimalNumber(18, 2, positive=True, money=True)
QUANTITY = DecimalNumber(15, 3, positive=True)
PARTICIPANT, INSTRUMENT = Code(12), Text(20, spaces=False)


@overload
def optional(name: str, label: str) -> Field[str]: ...
@overload
def optional(name: str, label: str, type: ValueType[T], hint: str = "") -> Field[T]: ...
def optional(name: str, label: str, type: ValueType = NAME, hint: str = "") -> Field:
    return Field(name, label, type, required=False, hint=hint)


REF = Field("Ref", "Исходящий номер", Text(50), hint="Не должен повторяться у вашей организации.")
DOCUMENT_DATE = Field("Date", "Дата документа", DATE)
ISSUER = Field("Issuer", "Идентификатор отправителя", PARTICIPANT)
ISSUER_NAME = optional("IssuerName", "Наименование отправителя")
_HEAD = (REF, DOCUMENT_DATE, ISSUER, ISSUER_NAME)


class Part(NamedTuple):
    """One child of a form's root element: its tag, with the group or the list that it holds."""

    tag: Tag
    group: Group | None = None
    listing: Listing | None = None


def _attributes(fields: tuple[Field, ...], written: Mapping[str, str]) -> dict[str, str]:
    return {written.get(each.name, each.name): each.name for each in fields}


def one(
    tag: str,
    title: str,
    *fields: Field,
    written: Mapping[str, str] | None = None,
    conditions: tuple[Condition, ...] = (),
) -> Part:
    """Declares an element that a form has once.

    `written` gives the attribute of a field whose own name would clash with one of the root's.
    """
    return Part(Tag(tag, _attributes(fields, written or {})), Group(title, fields, conditions))


def many(
    path: str,
    titles: tuple[str, str],
    *fields: Field,
    text: Field | None = None,
    elements: tuple[Field, ...] = (),
    conditions: tuple[Condition, ...] = (),
) -> Part:
    """Declares an element that repeats.

    `path` is the row's tag, after that of its wrapper if it has one. `titles` are the title of the
    list and that of a row.
    """
    wrapper, _, name = path.rpartition("/")
    row = Group(titles[1], (*([text] if text else []), *fields, *elements), conditions)
    listing = Listing(wrapper or "items", titles[0], row)
    children = tuple(Tag(each.name, text=each.name) for each in elements)
    tag = Tag(name, _attributes(fields, {}), children, text.name if text else "", listing.name)
    return Part(Tag(wrapper, children=(tag,)) if wrapper else tag, listing=listing)


def form(
    code: str, title: str, *parts: Part, head: tuple[Field, ...] = (), alias: str = ""
) -> Format:
    """Declares an incoming form. `head` adds fields to those that every form's root has."""
    root = Group("Реквизиты", (*_HEAD, *head))
    tag = Tag("document", _attributes(root.fields, {}), tuple(each.tag for each in parts))
    # A scan reads the letter З as the digit 3.
    aliases = {code.translate(_TRANSLITERATED): None, code.replace("З", "3"): None, alias: None}
    appendix = "Приложение 3" if code.startswith("К") else "Приложение 1"
    return Format(
        code,
        title,
        appendix if code.isascii() else f"{appendix}, форма {code}",
        (root, *(each.group for each in parts if each.group)),
        aliases=tuple(each for each in aliases if each not in ("", code)),
        lists=tuple(each.listing for each in parts if each.listing),
        markup=replace(tag, constants={"Type": code}),
    )
