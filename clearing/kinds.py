"""Clearing's kinds of document, each with who may send it and its handler."""

from collections.abc import Iterator

from clearing import REGULATION, powers
from clearing.documents import gas, incoming, notices, orders, terminal
from clearing.documents.issued import FORMS
from clearing.documents.outgoing import Form
from clearing.handlers.form_hooks import ClearingFormHooks
from clearing.handlers.gas import GasHandler
from clearing.handlers.orders import FOR_ALL, OrderHandler
from clearing.handlers.procedures import PROCEDURES
from clearing.services.procedure import OrderKind, Procedure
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


def _order(procedure: Procedure) -> OrderKind:
    is_for_all = procedure.format.code in FOR_ALL
    return OrderKind(
        procedure.format,
        REGULATION,
        powers=(powers.OPERATE, powers.CONTROL) if is_for_all else (procedure.power,),
        handler=OrderHandler,
        number_field=incoming.REF.name,
        sealed=False,
        deferred=True,
        form_hooks=ClearingFormHooks(),
        evidence=procedure.evidence,
        needs_evidence=procedure.needs_evidence,
        pays_out=procedure.pays_out,
        date_field=incoming.DOCUMENT_DATE.name,
        is_paper=procedure.format is orders.PAPER,
        procedure=procedure,
    )


def _gas_table(format: Format, needed_column: str) -> Kind:
    layout = Layout(format, (needed_column,))
    return Kind(format, REGULATION, (STAFF,), GasHandler, signed=False, layout=layout)


def _report(form: Form) -> OutgoingKind:
    title = form.title if form.code.isascii() else f"{form.code}. {form.title}"
    template = "clearing_notice.typ" if form.is_paper else "report.typ"
    return OutgoingKind(form.code, title, tree=form.root, xsd=form.xsd, template=template)


KINDS = [
    *map(_order, sorted(PROCEDURES.values(), key=_place_in_list)),
    _gas_table(gas.TERMS, gas.BALANCE_POINT.name),
    _gas_table(gas.VOLUMES, gas.TAKEN.name),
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
