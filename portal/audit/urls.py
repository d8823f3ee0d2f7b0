from django.urls import path

from portal.audit import metrics, staff_pages, visits
from portal.parties.roles import ADMINISTRATION, NO_ROLE, for_role

urlpatterns = [
    *for_role(
        NO_ROLE,
        path("metrics", metrics.Metrics.as_view()),
    ),
    *for_role(
        ADMINISTRATION,
        path("staff/visits/", visits.visits, name="visits"),
        path("staff/actions/", staff_pages.actions, name="staff-actions"),
        path("staff/actions/<int:number>/", staff_pages.action, name="staff-action"),
        path("staff/actions/<int:number>/file/", staff_pages.action_file, name="staff-action-file"),
    ),
]
