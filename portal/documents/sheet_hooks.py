"""What an app can add to the reading of its kinds' tables."""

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
    """A row of a table, with the code of the kind that it is taken for."""

    code: str
    content: Content


class SheetHooks:
    """Tells the readers of tables what a regulation knows about its rows beyond their formats.

    The rows of a kind that has these hooks can be fixed on the check page, and need no number or
    date of their own.
    """

    # The field with the document's own date.
    date_field = ""
    # The code of the kind whose documents an organisation's own, mapped table holds.
    mapped_code = ""
    # For guessing a mapping: the titles that accounting programs give to each field's column.
    # One title may be listed for several fields.
    synonyms: Mapping[str, Sequence[str]] = {}
    # For guessing a mapping: if a table lacks a field, the fields whose columns may stand in.
    stand_ins: Mapping[str, Sequence[str]] = {}
    # The kinds to choose from when a table does not show which it holds.
    choices: Sequence[str] = ()
    # These recognise a row of `mapped_code` that was changed after it was sent. `subject` is the
    # field that names what it is about, and `identity` tells it from other rows about the same.
    subject = ""
    identity: Sequence[str] = ()
    # The fields to show on the check page even if a row's document does not carry them.
    captions: Collection[str] = ()

    def stated_in(self, heading: Sequence[str]) -> str:
        """Returns the code of the kind that the texts above a table name, if they name one."""
        return ""

    def kind_of(self, content: Content, stated: str) -> str:
        """Returns the code of a row's kind, or raises `Refusal` if that is in doubt."""
        return stated or self.mapped_code

    def edits(self, rows: Sequence[Row], actor: "Actor") -> list[list[Row]]:
        """Returns the documents that each row asks for: none for an unchanged downloaded row."""
        return [[row] for row in rows]

    def superseded(self, documents: Mapping[int, Collection[str]]) -> Collection[int]:
        """Returns the ids of those executed documents whose effect has been changed or undone.

        `documents` gives, for each id, the names of the fields that the document set.
        """
        return ()


# The shape of the numbers that `intake/row_numbering.py` gives to rows that have none.
DERIVED_PREFIX = "ТБ-"
DERIVED_NUMBER = re.compile(DERIVED_PREFIX + r"[0-9A-F]{6}(?:-[0-9A-F]{10}){2}(?:-[0-9]+)?")
