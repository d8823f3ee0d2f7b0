"""The routes of the staff's calendar."""

from django.urls import path

from portal.web.roles import ADMINISTRATION, for_role
from portal.workdays import views

urlpatterns = for_role(
    ADMINISTRATION,
    path("staff/calendar/", views.year_page, name="calendar"),
    path("staff/calendar/<int:year>/", views.year_page, name="calendar"),
    path("staff/calendar/<int:year>/checked/", views.mark_checked, name="calendar-checked"),
    path("staff/calendar/<date:day>/remove/", views.remove_override, name="calendar-remove"),
)
