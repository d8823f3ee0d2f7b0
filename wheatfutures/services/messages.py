"""Sends signed notices to one firm, and plain letters to all of them."""

from portal.documents.issuing import notices
from wheatfutures import REGULATION
from wheatfutures.models import Firm


def notify_firm(firm: Firm, subject: str, text: str) -> None:
    """Issues a signed notice to the firm, and mails it."""
    notices.mail(
        firm.email, subject, text, [notices.issue(firm.organisation, REGULATION, subject, text)]
    )


def mail_all_firms(subject: str, text: str) -> None:
    for firm in Firm.objects.all():
        notices.mail(firm.email, subject, text)
