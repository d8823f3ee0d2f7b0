"""The futures' kinds of document, each with who may send it and its handler."""

from functools import partial

from portal.documents.kinds import Kind, OutgoingKind, ResultLink
from portal.formats.declaring.content import Content
from portal.formats.declaring.types import Text
from portal.formats.reading.tables.table import Layout
from portal.parties.powers import STAFF
from portal.wiring.registry import registry
from wheatfutures import REGULATION
from wheatfutures.documents import notice_text, trading_days
from wheatfutures.documents.accounts import CLIENT, WITHDRAWAL
from wheatfutures.documents.awards import AWARD
from wheatfutures.documents.decisions import DECISION
from wheatfutures.documents.hours import HOURS
from wheatfutures.documents.listing import LISTING
from wheatfutures.documents.notices import NOTICES, RETRACTION
from wheatfutures.documents.readiness import READINESS
from wheatfutures.handlers import form_hooks
from wheatfutures.handlers.accounts import ClientHandler, WithdrawalHandler
from wheatfutures.handlers.awards import AwardHandler
from wheatfutures.handlers.corrections import CorrectionHandler
from wheatfutures.handlers.decisions import DecisionHandler
from wheatfutures.handlers.hours import HoursHandler
from wheatfutures.handlers.listing import ListingHandler
from wheatfutures.handlers.notices import NoticeHandler
from wheatfutures.handlers.readiness import ReadinessHandler
from wheatfutures.handlers.trading_days import DayHandler
from wheatfutures.powers import SETTLE
from wheatfutures.reports import delivery_reports, layouts

_staff_kind = partial(
    Kind,
    regulation=REGULATION,
    powers=(STAFF,),
    signed=False,
    sealed=False,
    form_hooks=form_hooks.StaffFormHooks(),
)
_firm_kind = partial(
    Kind, regulation=REGULATION, powers=(SETTLE,), number_field="number", sealed=False
)

KINDS = [
    _staff_kind(
        LISTING,
        handler=ListingHandler,
        layout=Layout(LISTING, ("contract", "first_day")),
        result=ResultLink("contract", "Контракт", "futures-contract", Text(12)),
    ),
    _staff_kind(
        trading_days.DAY,
        handler=DayHandler,
        layout=trading_days.DAY_LAYOUT,
        gather=trading_days.gather_days,
    ),
    _staff_kind(
        trading_days.CORRECTION,
        handler=CorrectionHandler,
        layout=trading_days.CORRECTION_LAYOUT,
        gather=trading_days.gather_days,
    ),
    _staff_kind(DECISION, handler=DecisionHandler),
    _staff_kind(HOURS, handler=HoursHandler),
    _staff_kind(
        AWARD, handler=AwardHandler, result=ResultLink("sale", "Договор", "futures-sale", Text(12))
    ),
    _firm_kind(READINESS, handler=ReadinessHandler, form_hooks=form_hooks.ReadinessFormHooks()),
    _firm_kind(CLIENT, handler=ClientHandler, form_hooks=form_hooks.FirmFormHooks()),
    _firm_kind(
        WITHDRAWAL,
        handler=WithdrawalHandler,
        form_hooks=form_hooks.WithdrawalFormHooks(),
        pays_out=True,
        date_field="date",
    ),
    *(
        _firm_kind(notice, handler=NoticeHandler, form_hooks=form_hooks.NoticeFormHooks())
        for notice in (*NOTICES, RETRACTION)
    ),
]

OUTGOING_KINDS = [
    OutgoingKind(code, report.title, tree=report, xsd=partial(delivery_reports.xsd, report))
    for code, report in layouts.REPORTS.items()
]


def read_notices(text: str) -> list[tuple[Kind | None, Content]]:
    """Returns the notices of Appendix 3 that a text holds, each with its kind."""
    return [(registry.kinds[format.code], content) for format, content in notice_text.read(text)]
