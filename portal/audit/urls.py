"""The routes of the metrics, the log of visits and the journal of staff."""

from django.urls import path

from portal.audit import metrics, views
from portal.web.roles import ADMINISTRATION, NO_ROLE, for_role

urlpatterns = [
    *for_role(
        NO_ROLE,
        path("metrics", metrics.Metrics.as_view()),
    ),
    *for_role(
        ADMINISTRATION,
        path("staff/visits/", views.visits, name="visits"),
        path("staff/actions/", views.actions, name="staff-actions"),
        path("staff/actions/<int:number>/", views.action, name="staff-action"),
        path("staff/actions/<int:number>/file/", views.action_file, name="staff-action-file"),
    ),
]
