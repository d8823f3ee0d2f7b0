"""Puts the clearing documents into the portal's pipeline."""

from collections.abc import Iterator

from clearing import REGULATION, powers
from clearing.documents import gas, notices, orders, terminal
from clearing.procedures import PROCEDURES
from clearing.reports.dispatch import FORMS
from clearing.services import admission, day, payments, preview, proceeds, reversals
from clearing.services.assistant import ClearingAssistant
from clearing.services.gas import GasRows
from clearing.services.handler import FOR_ALL, Orders
from portal.banking import books, payouts, statements
from portal.banking.models import BOOKS
from portal.documents import kinds
from portal.formats.content import Content
from portal.formats.table import Layout
from portal.market import loading, quotes
from portal.parties.powers import STAFF

for code, procedure in sorted(
    PROCEDURES.items(), key=lambda pair: ("ПЗГК".find(pair[0][0]) % 9, pair[0])
):
    kinds.register(
        kinds.Kind(
            procedure.format,
            REGULATION,
            powers=(powers.OPERATE, powers.CONTROL) if code in FOR_ALL else (procedure.power,),
            handler=Orders,
            number_field="Ref",
            sealed=False,
            deferred=True,
            assistant=ClearingAssistant(),
            evidence=procedure.evidence,
            needs_evidence=procedure.needs_evidence,
            pays_out=procedure.pays_out,
            date_field="Date",
            is_paper=procedure.format is orders.PAPER,
        )
    )
for format, needs in ((gas.TERMS, "balance_point"), (gas.VOLUMES, "recv_amount")):
    kinds.register(
        kinds.Kind(
            format, REGULATION, (STAFF,), GasRows, signed=False, layout=Layout(format, (needs,))
        )
    )

kinds.register_outgoing(notices.RECEIPT.code, notices.RECEIPT.title, notices.RECEIPT)
for form in FORMS.values():
    title = form.title if form.code.isascii() else f"{form.code}. {form.title}"
    template = "clearing_notice.typ" if form.is_paper else "report.typ"
    kinds.register_outgoing(form.code, title, tree=form.root, xsd=form.xsd, template=template)


def _read_terminal(text: str) -> Iterator[tuple[kinds.Kind | None, Content]]:
    return (
        (kinds.INCOMING[format.code] if format else None, content)
        for format, content in terminal.read(text)
    )


kinds.READERS.append(_read_terminal)
payouts.delayers[REGULATION] = proceeds.delays
statements.receivers[REGULATION] = payments.receive
books.REGISTERED[REGULATION] = books.Book(
    day.catch_up,
    reversals.uncredit,
    reversals.collect,
    on_repaid=reversals.count_repayment,
)
BOOKS[REGULATION] = "Клиринг товарных договоров"
quotes.listeners.append(admission.on_day_loaded)
loading.previews.append(preview.of_day)
