"""All that the audit offers to the portal."""

from datetime import time

from portal.audit import digests, labels, portal_checks, staff_journal
from portal.background.jobs import JobType
from portal.banking import details
from portal.web.menu import STAFF, Entry
from portal.wiring.manifests import Manifest

MANIFEST = Manifest(
    jobs=[JobType.daily("audit.digest", digests.issue, at=time(23, 50))],
    duties=[staff_journal.DUTY],
    menu=[
        Entry(STAFF, "Журнал действий", "staff-actions", order=74),
        Entry(STAFF, "Журнал доступа", "visits", order=75),
    ],
    audit_chains=[portal_checks.ledger_chains, staff_journal.chain],
    audit_checks=[
        portal_checks.balances,
        portal_checks.outcomes,
        portal_checks.signatures,
        details.unapproved_accounts,
    ],
    table_labels=labels.TABLE_LABELS,
    column_labels=labels.COLUMN_LABELS,
)
