"""The futures' kinds of document, each with who may send it and its handler."""

from functools import partial

from portal.documents.kinds import Kind, OutgoingKind, ResultLink
from portal.formats.declaring.content import Content
from portal.formats.declaring.types import Text
from portal.formats.reading.tables.table import Layout
from portal.parties.powers import STAFF
from portal.wiring.registry import registry
from wheatfutures import REGULATION
from wheatfutures.documents import notices, of_firms, of_staff
from wheatfutures.powers import SETTLE
from wheatfutures.reports import forms, issuing
from wheatfutures.services import (
    accounts,
    assistants,
    corrections,
    days,
    decisions,
    hours,
    listing,
    pairing,
    settling,
)
from wheatfutures.services.notices import Notices

_of_staff = partial(
    Kind,
    regulation=REGULATION,
    powers=(STAFF,),
    signed=False,
    sealed=False,
    form_hooks=assistants.StaffAssistant(),
)
_of_firm = partial(
    Kind, regulation=REGULATION, powers=(SETTLE,), number_field="number", sealed=False
)

KINDS = [
    _of_staff(
        of_staff.LISTING,
        handler=listing.Listings,
        layout=Layout(of_staff.LISTING, ("contract", "first_day")),
        result=ResultLink("contract", "Контракт", "futures-contract", Text(12)),
    ),
    _of_staff(
        of_staff.DAY, handler=days.Days, layout=of_staff.DAY_LAYOUT, gather=of_staff.gather_days
    ),
    _of_staff(
        of_staff.CORRECTION,
        handler=corrections.Corrections,
        layout=of_staff.CORRECTION_LAYOUT,
        gather=of_staff.gather_days,
    ),
    _of_staff(of_staff.DECISION, handler=decisions.Decisions),
    _of_staff(of_staff.HOURS, handler=hours.HoursChanges),
    _of_staff(
        of_staff.AWARD,
        handler=settling.Awards,
        result=ResultLink("sale", "Договор", "futures-sale", Text(12)),
    ),
    _of_firm(
        of_firms.READINESS, handler=pairing.Readinesses, form_hooks=assistants.ReadinessAssistant()
    ),
    _of_firm(of_firms.CLIENT, handler=accounts.Clients, form_hooks=assistants.FirmAssistant()),
    _of_firm(
        of_firms.WITHDRAWAL,
        handler=accounts.Withdrawals,
        form_hooks=assistants.WithdrawalAssistant(),
        pays_out=True,
        date_field="date",
    ),
    *(
        _of_firm(each, handler=Notices, form_hooks=assistants.NoticeAssistant())
        for each in (*notices.NOTICES, notices.RETRACTION)
    ),
]

OUTGOING_KINDS = [
    OutgoingKind(code, report.title, tree=report, xsd=partial(issuing.xsd, report))
    for code, report in forms.REPORTS.items()
]


def read_notices(text: str) -> list[tuple[Kind | None, Content]]:
    return [(registry.kinds[format.code], content) for format, content in notices.read(text)]
