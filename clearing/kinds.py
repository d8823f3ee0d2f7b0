"""Clearing's kinds of document, each with who may send it and its handler."""

from collections.abc import Iterator

from clearing import REGULATION, powers
from clearing.documents import gas, notices, orders, terminal
from clearing.documents.outgoing import Form
from clearing.procedures import PROCEDURES
from clearing.procedures.base import Procedure
from clearing.reports.dispatch import FORMS
from clearing.services.assistant import ClearingAssistant
from clearing.services.gas import GasRows
from clearing.services.handler import FOR_ALL, Orders
from portal.documents.kinds import Kind, OutgoingKind
from portal.formats.declaring.content import Content
from portal.formats.declaring.declaration import Format
from portal.formats.reading.tables.table import Layout
from portal.parties.powers import STAFF
from portal.wiring.registry import registry

# Forms are listed by the letter of their codes in this order, and those with Latin codes last.
_LETTERS = ("П", "З", "Г", "К")


def _place_in_list(procedure: Procedure) -> tuple[int, str]:
    code = procedure.format.code
    return (_LETTERS.index(code[0]) if code[0] in _LETTERS else len(_LETTERS), code)


def _order(procedure: Procedure) -> Kind:
    is_for_all = procedure.format.code in FOR_ALL
    return Kind(
        procedure.format,
        REGULATION,
        powers=(powers.OPERATE, powers.CONTROL) if is_for_all else (procedure.power,),
        handler=Orders,
        number_field="Ref",
        sealed=False,
        deferred=True,
        form_hooks=ClearingAssistant(),
        evidence=procedure.evidence,
        needs_evidence=procedure.needs_evidence,
        pays_out=procedure.pays_out,
        date_field="Date",
        is_paper=procedure.format is orders.PAPER,
    )


def _gas_table(format: Format, needed_column: str) -> Kind:
    layout = Layout(format, (needed_column,))
    return Kind(format, REGULATION, (STAFF,), GasRows, signed=False, layout=layout)


def _report(form: Form) -> OutgoingKind:
    title = form.title if form.code.isascii() else f"{form.code}. {form.title}"
    template = "clearing_notice.typ" if form.is_paper else "report.typ"
    return OutgoingKind(form.code, title, tree=form.root, xsd=form.xsd, template=template)


KINDS = [
    *map(_order, sorted(PROCEDURES.values(), key=_place_in_list)),
    _gas_table(gas.TERMS, "balance_point"),
    _gas_table(gas.VOLUMES, "recv_amount"),
]
OUTGOING_KINDS = [
    OutgoingKind(notices.RECEIPT.code, notices.RECEIPT.title, notices.RECEIPT),
    *map(_report, FORMS.values()),
]


def read_terminal(text: str) -> Iterator[tuple[Kind | None, Content]]:
    """Reads the MT messages of the remote workplace (УРМ)."""
    return (
        (registry.kinds[format.code] if format else None, content)
        for format, content in terminal.read(text)
    )
