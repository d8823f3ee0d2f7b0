from django.urls import path

from portal.agenda import views

urlpatterns = [
    path("deadlines/", views.deadlines, name="deadlines"),
    path("account/reminders/", views.preferences, name="reminders"),
    path("calendar/<slug:secret>.ics", views.calendar, name="calendar-feed"),
]
