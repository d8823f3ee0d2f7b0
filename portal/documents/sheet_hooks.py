"""What a regulation knows about its sheets beyond their formats."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from portal.formats.declaring.content import Content
from portal.formats.problems import Rule

if TYPE_CHECKING:
    from portal.parties.actors import Actor

KIND_IN_DOUBT = Rule(
    "sheet.kind_in_doubt",
    "{why} Укажите в столбце «Вид документа», какой документ нужен: {words}.",
)


class Row(NamedTuple):
    code: str
    content: Content


class SheetHooks:
    """The rows of a kind that has these can be mended on the page, and need no number or date."""

    # The field with the document's own date.
    date_field = ""
    # The kind whose documents a foreign table holds.
    mapped_code = ""
    # For guessing: what accounting programs call a field's column, though perhaps another's too.
    synonyms: Mapping[str, Sequence[str]] = {}
    # For guessing: the fields that a table which lacks a field usually gives it by.
    stand_ins: Mapping[str, Sequence[str]] = {}
    # The kinds to choose from when a table does not show which it holds.
    choices: Sequence[str] = ()
    # To know a row of `mapped_code` that was changed after it was sent: the field that names what
    # it is about, and those that tell it from other rows about the same.
    subject = ""
    identity: Sequence[str] = ()
    # The fields to show on the check page even if a row's document does not carry them.
    captions: Collection[str] = ()

    def stated_in(self, heading: Sequence[str]) -> str:
        """The code of the kind that the texts above a table name, if they name one."""
        return ""

    def kind_of(self, content: Content, stated: str) -> str:
        """The code of a row's kind. Raises `Refusal` where that is in doubt."""
        return stated or self.mapped_code

    def edits(self, rows: Sequence[Row], actor: "Actor") -> list[list[Row]]:
        """The documents that each row asks for: none if it was downloaded and left as it was."""
        return [[row] for row in rows]

    def superseded(self, documents: Mapping[int, Collection[str]]) -> Collection[int]:
        """Of executed documents and the fields that each set, those whose effect is gone."""
        return ()


DERIVED_PREFIX = "ТБ-"
DERIVED_NUMBER = re.compile(DERIVED_PREFIX + r"[0-9A-F]{6}(?:-[0-9A-F]{10}){2}(?:-[0-9]+)?")
