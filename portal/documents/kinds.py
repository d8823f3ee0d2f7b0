"""Kinds of documents, and what an app implements to take one: `Kind`, `Handler` and `Case`.

An app declares each kind once and lists it in its manifest. Every channel, web form and reference
page follows from that declaration.
"""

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
    """One document while it is being judged: what was sent, who sent it, and what has been found.

    The pipeline makes a case for each document and passes it to the kind's `Handler`, which reads
    `values` and adds to `errors` and `warnings`. Any error refuses the document. For a `dry`
    handler, `document` is not saved and has no id.
    """

    # The entry of the incoming journal, which gets the outcome.
    document: "Document"
    kind: "Kind"
    # The texts as they were sent.
    content: Content
    # The sender, with the powers that it had at the time of receipt, and the day of receipt.
    actor: "Actor"
    day: date
    # The parsed values, which are filled in just before `check`. Read them through their fields.
    values: dict[str, Any] = field(default_factory=dict)
    errors: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    def peek(self, name: str) -> Any:
        """Returns a field's value before the document is read, or None if it has no valid one."""
        return self.kind.format.peek(self.content, name)


@dataclass(frozen=True)
class Answer:
    """The exchange's reply to a document, which the pipeline writes as XML and signs."""

    format: Format
    number: str
    values: Values


class Handler(ABC):
    """Checks and executes the documents of a kind. Each app subclasses it for its own kinds.

    One instance takes a group of one sender's consecutive documents, and should need the same
    number of queries however many there are. The pipeline calls it in this order:

    1. `__init__` loads what all the cases need.
    2. For each case in turn, `check` finds its problems and, if there is no error, `apply` takes it
       into account in memory.
    3. `save` writes all that was applied.
    4. `answer` gives the reply to each case, refused ones included.

    A repeat of an earlier document skips steps 2 and 4. A document whose sender lacks the power is
    only answered. An order that has to wait for a second person's approval is only checked.

    A `dry` handler stops after step 2, and must write nothing. A dry run may also use a handler
    that is not `dry` and roll it back, so any effect outside the database must wait for the commit.
    """

    # Whether `save` and `answer` may run under `bulk.pipelined`.
    may_pipeline = False
    # Whether any group gets the same outcomes when `dry`, so that a dry run need not execute it.
    exact_in_memory = False

    def __init__(self, cases: Sequence[Case], *, dry: bool) -> None:  # noqa: B027
        """Loads what the cases need and, unless `dry`, locks it."""

    def variant(self, case: Case) -> Any:
        """Returns the value of the format's selector, for a document that does not carry it."""
        return None

    def in_force(self, case: Case) -> Values | None:
        """Returns the present values of the fields, for a partial document that leaves some out."""
        return None

    @abstractmethod
    def check(self, case: Case) -> None:
        """Adds errors and warnings. It is also called for a document whose fields have errors.

        `case.values` holds only the fields that could be read, so even a required one may be
        missing. Use `Field.get` here, since `Field.of` would raise `KeyError`.
        """

    @abstractmethod
    def apply(self, case: Case) -> None:
        """Takes the case into account in memory, so that the next `check` sees its effect.

        It may give the document another outcome, if executing it shows one.
        """

    @abstractmethod
    def save(self) -> None:
        """Writes what was applied, and sets each document's `result`."""

    def answer(self, case: Case) -> Answer | None:
        """Returns the reply to sign for a case, or None if it gets no reply now."""
        return None

    @classmethod
    def choose_sender(cls, kind: "Kind", content: Content, actors: Sequence["Actor"]) -> "Actor":
        """Picks the organisation for which a signer acts, if mail or SOAP leaves a choice."""
        return actors[0]


@dataclass(frozen=True)
class ResultLink:
    """Says which key of a document's `result` pages show, and to which route it links."""

    key: str
    label: str
    route: str
    type: ValueType = field(default_factory=Number)


@dataclass(frozen=True, eq=False)
class Kind:
    """A kind of incoming document: its format, who may send it, and which handler executes it.

    Only the first four attributes are required. The others say in what shapes the kind may arrive,
    and how the pipeline and the pages treat it.
    """

    format: Format
    # The code of the regulation, which decides who sees its documents.
    regulation: str
    # Any one of these powers lets a person send it.
    powers: tuple[Power, ...]
    handler: type[Handler]
    # The field with the sender's own number, unique among its documents of this regulation.
    # Repeats are recognised by it, so it must be the name of one of the format's fields.
    number_field: str = ""
    # Whether it needs an electronic signature, unless that is waived for the sender.
    signed: bool = True
    # Whether it must be encrypted when it comes by web service or by mail.
    sealed: bool = True
    # Whether the pipeline only accepts it, and the app executes it later.
    deferred: bool = False
    # The columns of its sheet, if it also comes as rows of a table.
    layout: Layout | None = None
    # A function that joins rows into documents, where one row is not one document.
    gather: Callable[[list[Content]], list[Content]] | None = None
    # Its paper form, if it also comes as one that is filled in in Word or in a spreadsheet.
    blank: Blank | None = None
    # A kind that is a whole workbook is recognised by its `tables`, or by a sheet that it `claims`.
    tables: tuple[Layout, ...] = ()
    claims: Callable[[Sheet], bool] | None = None
    # For `cabinet check`: finds the errors and warnings, beyond the format's, without a database.
    inspect: Callable[[Content, date], tuple[list[Problem], list[Problem]]] | None = None
    form_hooks: FormHooks = field(default_factory=FormHooks)
    result: ResultLink | None = None
    # Says which third parties' documents go with it, if any do.
    evidence: str = ""
    # Whether it stands for a signed scan or Word file, which staff key in.
    is_paper: bool = False
    # Whether it comes only as a file that others write, such as a bank, and so has no web form.
    is_file: bool = False
    # Whether it moves money out, so an organisation may want a second person to approve it.
    pays_out: bool = False
    # The field with the document's own date, which must be recent in a signed order that pays out.
    date_field: str = ""
    # Whether it is refused unless the documents that `evidence` asks for come with it.
    needs_evidence: bool = False
    # With these hooks, its rows need no number or date and can be fixed on the check page.
    sheet: SheetHooks | None = None

    @property
    def code(self) -> str:
        return self.format.code

    @property
    def name(self) -> str:
        """Returns its title, after its form's code where the regulation gives it one."""
        return self.format.title if self.code.isascii() else f"{self.code}. {self.format.title}"

    @property
    def part(self) -> str:
        """Returns the title of the part of the portal to which it belongs."""
        return registry.roles[self.regulation.partition(".")[0]].title

    @property
    def has_form(self) -> bool:
        return bool(self.format.groups) and not (self.is_paper or self.is_file)


@dataclass(frozen=True)
class OutgoingKind:
    """A kind of document that the exchange issues: an answer, a notice or a report."""

    code: str
    title: str
    # If it is XML, its content is laid out either as flat elements or as a tree.
    format: Format | None = None
    tree: Node | None = None
    xsd: Callable[[], etree._Element] | None = None
    # The template of its PDF copy.
    template: str = "report.typ"


# Reads a text format that only one app knows. For any other text it gives no documents.
TextReader = Callable[[str], Iterable[tuple[Kind | None, Content]]]


def find(code: str) -> Kind | None:
    """Returns the incoming kind that has this code or alias."""
    aliased = (
        kind
        for kind in registry.kinds.values()
        if code in kind.format.aliases
        # People type the codes of nested formats, such as П-02, in either alphabet.
        or (kind.format.markup and fold(code) in map(fold, (kind.code, *kind.format.aliases)))
    )
    return registry.kinds.get(code) or next(aliased, None)


def outgoing_code(typed: str) -> str:
    """Returns the outgoing kind's code that a person meant, or else the text as it was typed."""
    return next((code for code in registry.outgoing_kinds if fold(code) == fold(typed)), typed)


def layouts() -> list[Layout]:
    return [kind.layout for kind in registry.kinds.values() if kind.layout]


def blanks() -> list[Blank]:
    return [kind.blank for kind in registry.kinds.values() if kind.blank]


def formats() -> dict[str, Format]:
    """Returns, by code, the formats of the kinds with a web form and of the flat outgoing kinds."""
    incoming = {code: kind.format for code, kind in registry.kinds.items() if kind.has_form}
    return incoming | {
        code: kind.format for code, kind in registry.outgoing_kinds.items() if kind.format
    }


def regulations() -> list[str]:
    return list(
        dict.fromkeys(each.regulation for each in registry.powers.values() if each.regulation)
    )


def forms_for(actor: "Actor") -> list[Kind]:
    """Returns the kinds that the actor may send by a web form."""
    return [
        kind
        for kind in registry.kinds.values()
        if kind.has_form and actor.may_send(kind.regulation, *kind.powers)
    ]


def may_send_any(actor: "Actor") -> bool:
    return any(actor.may_send(kind.regulation, *kind.powers) for kind in registry.kinds.values())
