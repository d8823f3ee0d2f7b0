from django.urls import path

from portal.sandbox import api, controls, views

urlpatterns = [
    path("api/v1/sandbox/clock/", api.Clock.as_view()),
    path("staff/sandbox/", controls.clock_page, name="sandbox-clock"),
    path("sandbox/sign-in/<str:role>/", views.sign_in_as, name="sign-in-as"),
]
