"""The routes of deadlines, reminder settings and the calendar feed."""

from django.urls import path

from portal.agenda import views
from portal.web.roles import NO_ROLE, for_role

urlpatterns = for_role(
    NO_ROLE,
    path("deadlines/", views.deadlines, name="deadlines"),
    path("account/reminders/", views.preferences, name="reminders"),
    path("calendar/<slug:secret>.ics", views.calendar, name="calendar-feed"),
)
