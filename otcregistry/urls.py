"""Routes the registry's pages and services."""

from django.urls import path

from otcregistry import REGULATION, api, soap
from otcregistry.views import extracts, papers, positions, staff, statistics, worksheets
from portal.web.roles import NO_ROLE, for_role

urlpatterns = [
    *for_role(
        NO_ROLE,
        *soap.routes,
    ),
    *for_role(
        REGULATION,
        path("api/v1/otc/positions/<int:id>/", api.PositionDetail.as_view()),
        path("api/v1/otc/extract.xlsx", api.Extract.as_view()),
        path("otc/positions/", positions.positions, name="otc-positions"),
        path("otc/positions/<int:id>/", positions.position, name="otc-position"),
        path(
            "otc/positions/<int:id>/terminate-contract/",
            worksheets.terminate_contract,
            name="otc-terminate-contract",
        ),
        path("otc/sheets/<str:code>.xlsx", worksheets.worksheet, name="otc-sheet"),
        path("otc/extract.xlsx", extracts.own_extract, name="otc-extract"),
        path("otc/requests/", extracts.requests, name="otc-requests"),
        path("otc/requests/<int:id>/", extracts.request_page, name="otc-request"),
        path("otc/papers/", papers.index, name="otc-papers"),
        path("otc/papers/<slug:name>/", papers.fill, name="otc-paper"),
        path("otc/papers/<slug:name>/<int:like>/", papers.fill, name="otc-paper"),
        path("otc/statistics/", statistics.page, name="otc-statistics"),
        path("otc/statistics.csv", statistics.as_csv, name="otc-statistics-csv"),
        path("staff/otc/requests/new/", extracts.new_request, name="otc-request-new"),
        path("staff/otc/requests/<int:id>/disclose/", extracts.disclose, name="otc-disclose"),
        path("staff/otc/requests/<int:id>/handover/", extracts.hand_over, name="otc-handover"),
        path("staff/otc/media/", staff.media, name="otc-media"),
        path("staff/otc/maintenance/", staff.maintenance, name="otc-maintenance"),
        path("staff/otc/maintenance/<int:id>/call-off/", staff.call_off, name="otc-call-off"),
    ),
]
