"""Puts the futures' documents into the portal's pipeline."""

from functools import partial

from portal.banking import books, payouts, statements
from portal.banking.models import BOOKS
from portal.documents import kinds
from portal.documents.kinds import Kind, ResultLink
from portal.formats.content import Content
from portal.formats.table import Layout
from portal.formats.types import Text
from portal.parties.powers import STAFF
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
    reversals,
    schedule,
    settling,
    till,
)
from wheatfutures.services.notices import Notices

_of_staff = partial(
    Kind,
    regulation=REGULATION,
    powers=(STAFF,),
    signed=False,
    sealed=False,
    assistant=assistants.StaffAssistant(),
)
_of_firm = partial(
    Kind, regulation=REGULATION, powers=(SETTLE,), number_field="number", sealed=False
)

for kind in (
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
        of_firms.READINESS, handler=pairing.Readinesses, assistant=assistants.ReadinessAssistant()
    ),
    _of_firm(of_firms.CLIENT, handler=accounts.Clients, assistant=assistants.FirmAssistant()),
    _of_firm(
        of_firms.WITHDRAWAL,
        handler=accounts.Withdrawals,
        assistant=assistants.WithdrawalAssistant(),
        pays_out=True,
        date_field="date",
    ),
    *(
        _of_firm(each, handler=Notices, assistant=assistants.NoticeAssistant())
        for each in (*notices.NOTICES, notices.RETRACTION)
    ),
):
    kinds.register(kind)

for code, report in forms.REPORTS.items():
    kinds.register_outgoing(code, report.title, tree=report, xsd=partial(issuing.xsd, report))


def _read_notices(text: str) -> list[tuple[Kind | None, Content]]:
    return [(kinds.INCOMING[format.code], content) for format, content in notices.read(text)]


kinds.READERS.append(_read_notices)
statements.receivers[REGULATION] = accounts.receive
payouts.cancellers[REGULATION] = accounts.cancel_payout
books.REGISTERED[REGULATION] = books.Book(
    till.lock,
    reversals.uncredit,
    reversals.collect,
    reversals.require_closable,
    title_of=lambda holder: "Фьючерсный счет",
    on_statement=schedule.after_statement,
)
BOOKS[REGULATION] = "Фьючерсы на пшеницу"
