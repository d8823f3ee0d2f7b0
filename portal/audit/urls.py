from django.urls import path

from portal.audit import metrics, staff_pages, visits

urlpatterns = [
    path("metrics", metrics.Metrics.as_view()),
    path("staff/visits/", visits.visits, name="visits"),
    path("staff/actions/", staff_pages.actions, name="staff-actions"),
    path("staff/actions/<int:number>/", staff_pages.action, name="staff-action"),
    path("staff/actions/<int:number>/file/", staff_pages.action_file, name="staff-action-file"),
]
