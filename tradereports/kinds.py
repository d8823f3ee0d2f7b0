"""Declares the kinds of report that are issued. Participants send nothing under this regulation."""

from functools import partial

from portal.documents.kinds import OutgoingKind
from tradereports.documents import report_file
from tradereports.documents.formats import REPORTS

OUTGOING_KINDS = [
    OutgoingKind(report.code, report.title, tree=report.root, xsd=partial(report_file.xsd, report))
    for report in REPORTS.values()
]
