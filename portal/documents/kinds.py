"""Document kinds. An app declares each kind once; every channel and page follows from that."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING, Any

from lxml import etree

from portal.documents.form_hooks import FormHooks
from portal.documents.sheet_hooks import SheetHooks
from portal.formats.declaring.content import Content
from portal.formats.declaring.declaration import Format
from portal.formats.declaring.fields import Values
from portal.formats.declaring.types import Number, ValueType
from portal.formats.interchange.report_trees import Node
from portal.formats.problems import Problem
from portal.formats.reading.papers.blanks import Blank
from portal.formats.reading.tables.table import Layout
from portal.formats.reading.workbooks.sheets import Sheet
from portal.formats.values.spelling import fold
from portal.parties.powers import Power
from portal.wiring.registry import registry

if TYPE_CHECKING:
    from portal.documents.models import Document
    from portal.parties.actors import Actor


@dataclass(eq=False)
class Case:
    """A document on its way through the pipeline. For a dry handler it is not saved."""

    document: "Document"
    kind: "Kind"
    content: Content
    # The sender's powers, and the day, at the time of receipt.
    actor: "Actor"
    day: date
    values: dict[str, Any] = field(default_factory=dict)
    errors: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    def peek(self, name: str) -> Any:
        return self.kind.format.peek(self.content, name)


@dataclass(frozen=True)
class Answer:
    format: Format
    number: str
    values: Values


class Handler(ABC):
    """Executes one sender's run of documents, in their order, in a fixed number of queries.

    The pipeline calls `check` for each case, then `apply` if it has no errors, and at the end
    `save` and `answer`. A `dry` handler stops before `save`, and may write nothing earlier. A dry
    run may also use one that is not `dry` and roll it back, so any effect outside the database
    must wait for the commit.
    """

    # Whether `save` and `answer` may run under `bulk.pipelined`.
    may_pipeline = False
    # Whether it gives any run the same outcomes when `dry`, so that a dry run need not execute it.
    exact_in_memory = False

    def __init__(self, cases: Sequence[Case], *, dry: bool) -> None:  # noqa: B027
        """Loads what the cases need and, unless `dry`, locks it."""

    def variant(self, case: Case) -> Any:
        """The value of the format's selector, where the document does not carry it."""
        return None

    def in_force(self, case: Case) -> Values | None:
        """The values that a partial document keeps."""
        return None

    @abstractmethod
    def check(self, case: Case) -> None:
        """Adds errors and warnings. `case.values` holds only the fields that could be read."""

    @abstractmethod
    def apply(self, case: Case) -> None:
        """Takes the case into account in memory, so that the next `check` sees its effect.

        It may give the document another outcome, if executing it shows one.
        """

    @abstractmethod
    def save(self) -> None:
        """Writes what was applied, and sets each document's `result`."""

    def answer(self, case: Case) -> Answer | None:
        return None

    @classmethod
    def choose_sender(cls, kind: "Kind", content: Content, actors: Sequence["Actor"]) -> "Actor":
        """For which of their organisations a signer acts, when nothing else says so."""
        return actors[0]


@dataclass(frozen=True)
class ResultLink:
    """How pages show the one figure of a result."""

    key: str
    label: str
    route: str
    type: ValueType = field(default_factory=Number)


@dataclass(frozen=True, eq=False)
class Kind:
    format: Format
    regulation: str
    # Any one of them lets a person send it.
    powers: tuple[Power, ...]
    handler: type[Handler]
    # The field with the sender's own number, unique among its documents of this regulation.
    number_field: str = ""
    signed: bool = True
    # Must be encrypted when it comes by web service or by mail.
    sealed: bool = True
    # Accepted first, and executed later by the app.
    deferred: bool = False
    # Set for a kind that also comes as rows of a sheet.
    layout: Layout | None = None
    # Makes documents of the rows, where one row is not one document.
    gather: Callable[[list[Content]], list[Content]] | None = None
    # Set for a kind that also comes as a filled-in paper form.
    blank: Blank | None = None
    # Set for a kind that is a whole workbook: several tables, or a sheet that it knows on sight.
    tables: tuple[Layout, ...] = ()
    claims: Callable[[Sheet], bool] | None = None
    # The errors and warnings, beyond its format's, that need no database to find.
    inspect: Callable[[Content, date], tuple[list[Problem], list[Problem]]] | None = None
    form_hooks: FormHooks = field(default_factory=FormHooks)
    result: ResultLink | None = None
    # Says which third parties' documents go with it, if any do.
    evidence: str = ""
    # Stands for a signed scan or Word file, which staff key in.
    is_paper: bool = False
    # Comes only as a file that others write, such as a bank.
    is_file: bool = False
    # Moves money out, so an organisation may want a second person to approve it.
    pays_out: bool = False
    # The field with the document's own date, which a signed order that pays out must keep current.
    date_field: str = ""
    # Is refused unless the documents that `evidence` asks for come with it.
    needs_evidence: bool = False
    sheet: SheetHooks | None = None

    @property
    def code(self) -> str:
        return self.format.code

    @property
    def name(self) -> str:
        """With its form's code, where the regulation gives it one."""
        return self.format.title if self.code.isascii() else f"{self.code}. {self.format.title}"

    @property
    def part(self) -> str:
        """The title of its part of the portal."""
        return registry.roles[self.regulation.partition(".")[0]].title

    @property
    def has_form(self) -> bool:
        return bool(self.format.groups) and not (self.is_paper or self.is_file)


@dataclass(frozen=True)
class OutgoingKind:
    code: str
    title: str
    # How its content is laid out, if it is XML: as flat elements, or as a tree under `root`.
    format: Format | None = None
    tree: Node | None = None
    xsd: Callable[[], etree._Element] | None = None
    # The template of its PDF copy.
    template: str = "report.typ"


# Gives the documents of a text in a format of its own, and nothing for any other text.
TextReader = Callable[[str], Iterable[tuple[Kind | None, Content]]]


def find(code: str) -> Kind | None:
    aliased = (
        kind
        for kind in registry.kinds.values()
        if code in kind.format.aliases
        # Such a code is typed in either alphabet.
        or (kind.format.markup and fold(code) in map(fold, (kind.code, *kind.format.aliases)))
    )
    return registry.kinds.get(code) or next(aliased, None)


def outgoing_code(typed: str) -> str:
    return next((code for code in registry.outgoing_kinds if fold(code) == fold(typed)), typed)


def layouts() -> list[Layout]:
    return [kind.layout for kind in registry.kinds.values() if kind.layout]


def blanks() -> list[Blank]:
    return [kind.blank for kind in registry.kinds.values() if kind.blank]


def formats() -> dict[str, Format]:
    incoming = {code: kind.format for code, kind in registry.kinds.items() if kind.has_form}
    return incoming | {
        code: kind.format for code, kind in registry.outgoing_kinds.items() if kind.format
    }


def regulations() -> list[str]:
    return list(
        dict.fromkeys(each.regulation for each in registry.powers.values() if each.regulation)
    )


def forms_for(actor: "Actor") -> list[Kind]:
    return [
        kind
        for kind in registry.kinds.values()
        if kind.has_form and actor.may_send(kind.regulation, *kind.powers)
    ]


def may_send_any(actor: "Actor") -> bool:
    return any(actor.may_send(kind.regulation, *kind.powers) for kind in registry.kinds.values())
