"""The routes of the futures' pages and API."""

from django.urls import path

from portal.web.roles import for_role
from wheatfutures import REGULATION, api
from wheatfutures.services.reversals import PENALTY, SETTLEMENT
from wheatfutures.views import account, public, sales, staff

urlpatterns = for_role(
    REGULATION,
    path("api/v1/futures/contracts/", api.Contracts.as_view()),
    path("api/v1/futures/contracts/<str:code>/", api.ContractDetail.as_view()),
    path("api/v1/futures/elevators/", api.Elevators.as_view()),
    path("api/v1/futures/margin/", api.Margins.as_view()),
    path("api/v1/futures/account/", api.Account.as_view()),
    path("api/v1/futures/sales/", api.Sales.as_view()),
    path("futures/contracts/", public.contracts, name="futures-contracts"),
    path("futures/contracts/<str:code>/", public.contract, name="futures-contract"),
    path("futures/account/", account.own_account, name="futures-account"),
    path("futures/margin/", account.margin, name="futures-margin"),
    path("futures/margin/trades/", account.trades, name="futures-trades"),
    path("futures/sales/", sales.sales, name="futures-sales"),
    path("futures/sales/<slug:number>/", sales.sale, name="futures-sale"),
    path("futures/sales/<slug:number>/print/", sales.printed, name="futures-print"),
    path("staff/futures/", staff.overview, name="futures-desk"),
    path("staff/futures/firms/new/", staff.edit_firm, name="futures-firm-edit"),
    path("staff/futures/firms/<int:id>/", account.firm_account, name="futures-firm"),
    path("staff/futures/firms/<int:id>/edit/", staff.edit_firm, name="futures-firm-edit"),
    path("staff/futures/elevators/new/", staff.edit_elevator, name="futures-elevator"),
    path("staff/futures/elevators/<int:id>/", staff.edit_elevator, name="futures-elevator"),
    path("staff/futures/defaults/<int:id>/", staff.default, name="futures-default"),
    path(
        "staff/futures/defaults/<int:id>/reverse/",
        staff.reversal,
        {"type": PENALTY},
        name="futures-default-reverse",
    ),
    path(
        "staff/futures/sales/<int:id>/reverse/",
        staff.reversal,
        {"type": SETTLEMENT},
        name="futures-sale-reverse",
    ),
    path("staff/futures/payments/<int:id>/", staff.payment, name="futures-payment"),
)
