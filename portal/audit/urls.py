from django.urls import path

from portal.audit import metrics, visits

urlpatterns = [
    path("metrics", metrics.Metrics.as_view()),
    path("staff/visits/", visits.visits, name="visits"),
]
