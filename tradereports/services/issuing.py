"""Issues a day's reports: builds, validates, signs and stores them."""

import base64
import hashlib
from collections.abc import Iterable
from itertools import chain

from django.db.models import QuerySet
from lxml import etree

from portal.books import bulk
from portal.crypto import keyring, xmldsig
from portal.documents.issuing import signing
from portal.documents.issuing.versions import Versions
from portal.documents.models import Document, Outgoing
from portal.formats.problems import printable
from portal.market.models import DayVersion
from portal.web import printing
from portal.workdays import clock
from tradereports import REGULATION
from tradereports.documents import report_file
from tradereports.documents.formats import SUMMARY
from tradereports.reports import summary
from tradereports.reports.extracts import BuiltReport, ExtractBuilder

_FILES_A_STATEMENT = 500


def on_day_loaded(version: DayVersion, cause: Document, **_: object) -> None:
    """Issues all the reports of a day that was just loaded.

    It is also called for later days whose prices depend on that one. They get at most a new
    bulletin.
    """
    earlier = Outgoing.objects.filter(regulation=REGULATION, date=version.date)
    bulletin = [summary.build(version)]
    # All the reports of one loading bear the same time.
    with clock.held_at(clock.now()):
        if version.document_id == cause.pk:
            _issue(version, chain(ExtractBuilder(version), bulletin), earlier, str(cause.person))
        else:
            _issue(version, bulletin, earlier.filter(kind=SUMMARY.code), str(cause.person))


def _issue(
    version: DayVersion, reports: Iterable[BuiltReport], earlier: QuerySet[Outgoing], user: str
) -> None:
    """Signs and stores the reports that have changed, and supersedes the earlier versions.

    A report that says what its last version said is left alone.
    """
    now, signer = clock.now(), xmldsig.Signer(keyring.signer())
    stamp = printing.find("stamp.jpg")
    footer = (
        base64.b64encode(stamp.read_bytes()).decode() if stamp else "",
        printable(user),
        f"{now:%Y.%m.%d %H:%M:%S} {now.isoformat()[-6:]}",
    )
    versions = Versions(earlier)
    batch: list[Outgoing] = []
    for report, filename, recipient, root in reports:
        fingerprint = hashlib.sha256(etree.tostring(root)).hexdigest()
        if versions.keep_if_unchanged(filename, fingerprint):
            continue
        report_file.add_footer(root, footer)
        report_file.validator(report).require_valid(root)
        content = report_file.DECLARATION + signer.sign(root)
        outgoing = signing.prepare(
            recipient,
            REGULATION,
            report.code,
            version.date,
            filename,
            content,
            signer=None,
            fingerprint=fingerprint,
        )
        outgoing.version = versions.next_for(filename)
        batch.append(outgoing)
        if len(batch) == _FILES_A_STATEMENT:
            bulk.insert(batch)
            batch.clear()
    bulk.insert(batch)
    versions.supersede_the_rest()
