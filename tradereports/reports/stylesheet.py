"""Renders `reportTemplate.xsl`, with which a report is printed offline (3.3)."""

from django.template.loader import render_to_string

from tradereports.documents.formats import REPORTS


def render() -> bytes:
    return render_to_string("trades/reportTemplate.xsl", {"reports": REPORTS.values()}).encode()
