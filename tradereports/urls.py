"""Routes the pages and the web service of trade reports."""

from django.urls import path

from portal.web.roles import NO_ROLE, for_role
from tradereports import REGULATION, soap
from tradereports.documents.report_file import STYLESHEET
from tradereports.views import reports

urlpatterns = [
    *for_role(
        NO_ROLE,
        *soap.routes,
    ),
    *for_role(
        REGULATION,
        path("trades/reports/", reports.reports, name="trade-reports"),
        path("trades/reports.zip", reports.archive, name="trade-archive"),
        path(f"trades/{STYLESHEET}", reports.report_template, name="report-template"),
    ),
]
