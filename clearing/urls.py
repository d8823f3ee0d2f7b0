"""The routes of clearing's pages and REST API."""

from django.urls import path

from clearing import REGULATION, api
from clearing.services.reversals import PENALTY, SHIPMENT, VOLUMES
from clearing.views import (
    contracts,
    decisions,
    members,
    orders,
    papers,
    reception,
    registers,
    staff,
)
from portal.web.roles import for_role

urlpatterns = for_role(
    REGULATION,
    path("api/v1/clearing/registers/", api.Registers.as_view()),
    path("api/v1/clearing/contracts/", api.Contracts.as_view()),
    path("api/v1/clearing/contracts/<int:trn>/", api.ContractDetail.as_view()),
    path("api/v1/clearing/orders/", api.WaitingOrders.as_view()),
    path("clearing/registers/", registers.overview, name="clearing-registers"),
    path("clearing/registers/<slug:number>/", registers.register, name="clearing-register"),
    path("clearing/payments/", registers.payments, name="clearing-payments"),
    path("clearing/clients/", registers.clients, name="clearing-clients"),
    path("clearing/activate/<slug:token>/", registers.activate, name="clearing-activate"),
    path("clearing/orders/", orders.orders, name="clearing-orders"),
    path("clearing/new/", orders.new, name="clearing-new"),
    path("clearing/reports/", orders.reports, name="clearing-reports"),
    path("clearing/contracts/", contracts.contracts, name="clearing-contracts"),
    path("clearing/contracts/<int:trn>/", contracts.contract, name="clearing-contract"),
    path("clearing/contracts/<int:trn>/act/", papers.act, name="clearing-act"),
    path("clearing/attorney/<slug:name>/", papers.attorney, name="clearing-attorney"),
    path("staff/clearing/", staff.overview, name="clearing-desk"),
    path("staff/clearing/hours/", staff.choose_day, name="clearing-choose-day"),
    path("staff/clearing/hours/<date:day>/", staff.hours, name="clearing-hours"),
    path("staff/clearing/paper/", reception.take_paper, name="clearing-paper"),
    path("staff/clearing/orders/<int:id>/", staff.order, name="clearing-order"),
    path(
        "staff/clearing/orders/<int:id>/key/<str:code>/", reception.key_in, name="clearing-key-in"
    ),
    path("staff/clearing/payments/<int:id>/", staff.payment, name="clearing-payment"),
    path(
        "staff/clearing/contracts/<int:trn>/insolvency/",
        decisions.insolvency,
        name="clearing-insolvency",
    ),
    path(
        "staff/clearing/contracts/<int:trn>/<slug:name>/", decisions.ruling, name="clearing-ruling"
    ),
    path(
        "staff/clearing/demands/<int:id>/close/", members.close_demand, name="clearing-demand-close"
    ),
    path(
        "staff/clearing/orders/<int:id>/reverse/",
        decisions.reversal,
        {"type": SHIPMENT},
        name="clearing-shipment-reverse",
    ),
    path(
        "staff/clearing/volumes/<int:id>/reverse/",
        decisions.reversal,
        {"type": VOLUMES},
        name="clearing-volumes-reverse",
    ),
    path(
        "staff/clearing/penalties/<int:id>/reverse/",
        decisions.reversal,
        {"type": PENALTY},
        name="clearing-penalty-reverse",
    ),
    path("staff/clearing/discrepancies/<int:id>/", staff.discrepancy, name="clearing-discrepancy"),
    path("staff/clearing/members/", members.members, name="clearing-members"),
    path("staff/clearing/members/new/", members.edit, name="clearing-member-new"),
    path("staff/clearing/members/<int:id>/", members.member, name="clearing-member"),
    path("staff/clearing/members/<int:id>/edit/", members.edit, name="clearing-member-edit"),
    path("staff/clearing/members/<int:id>/operator/", members.operator, name="clearing-operator"),
    path(
        "staff/clearing/members/<int:id>/demand/", members.security_demand, name="clearing-demand"
    ),
    path(
        "staff/clearing/guarantees/<int:id>/demand/",
        members.deposit_demand,
        name="clearing-guarantee-demand",
    ),
    path(
        "staff/clearing/guarantees/<int:id>/write-off/",
        members.write_off,
        name="clearing-guarantee-write-off",
    ),
)
