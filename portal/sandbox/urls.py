"""The routes of a sandbox's clock and of a demo's sign-in."""

from django.urls import path

from portal.sandbox import api, clock_page, views
from portal.web.roles import ADMINISTRATION, NO_ROLE, for_role

urlpatterns = [
    *for_role(
        NO_ROLE,
        path("api/v1/sandbox/clock/", api.Clock.as_view()),
        path("sandbox/sign-in/<str:role>/", views.sign_in_as, name="sign-in-as"),
    ),
    *for_role(
        ADMINISTRATION,
        path("staff/sandbox/", clock_page.clock_page, name="sandbox-clock"),
    ),
]
