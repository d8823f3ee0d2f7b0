from django.urls import path

from portal.web.roles import for_role
from wheatfutures import REGULATION, api
from wheatfutures.services.reversals import PENALTY, SETTLEMENT
from wheatfutures.views import account, desk, public, sales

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
    path("futures/account/", account.own, name="futures-account"),
    path("futures/margin/", account.margin, name="futures-margin"),
    path("futures/margin/trades/", account.trades, name="futures-trades"),
    path("futures/sales/", sales.sales, name="futures-sales"),
    path("futures/sales/<slug:number>/", sales.sale, name="futures-sale"),
    path("futures/sales/<slug:number>/print/", sales.printed, name="futures-print"),
    path("staff/futures/", desk.desk, name="futures-desk"),
    path("staff/futures/firms/new/", desk.edit_firm, name="futures-firm-edit"),
    path("staff/futures/firms/<int:id>/", account.firm, name="futures-firm"),
    path("staff/futures/firms/<int:id>/edit/", desk.edit_firm, name="futures-firm-edit"),
    path("staff/futures/elevators/new/", desk.edit_elevator, name="futures-elevator"),
    path("staff/futures/elevators/<int:id>/", desk.edit_elevator, name="futures-elevator"),
    path("staff/futures/defaults/<int:id>/", desk.default, name="futures-default"),
    path(
        "staff/futures/defaults/<int:id>/reverse/",
        desk.reversal,
        {"type": PENALTY},
        name="futures-default-reverse",
    ),
    path(
        "staff/futures/sales/<int:id>/reverse/",
        desk.reversal,
        {"type": SETTLEMENT},
        name="futures-sale-reverse",
    ),
    path("staff/futures/payments/<int:id>/", desk.payment, name="futures-payment"),
)
