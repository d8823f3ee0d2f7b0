from django.urls import path

from tradereports import soap
from tradereports.documents.frame import STYLESHEET
from tradereports.views import reports

urlpatterns = [
    *soap.routes,
    path("trades/reports/", reports.reports, name="trade-reports"),
    path("trades/reports.zip", reports.archive, name="trade-archive"),
    path(f"trades/{STYLESHEET}", reports.report_template, name="report-template"),
]
