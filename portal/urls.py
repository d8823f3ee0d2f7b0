"""Gathers the routes of every app, and names the views for errors."""

from importlib import import_module

from django.conf import settings
from django.urls import path
from drf_spectacular.views import SpectacularJSONAPIView

from portal.web import failures
from portal.web.roles import NO_ROLE, for_role

_APPS = (
    "portal.agenda",
    "portal.audit",
    "portal.banking",
    "portal.crypto",
    "portal.documents",
    "portal.help",
    "portal.market",
    "portal.parties",
    "portal.sandbox",
    "portal.workdays",
)

# Django tries routes one by one, so those that programs call come first and the staff's last.
_ORDER = {"se": 0, "api": 1, "auctions": 2, "staff": 4}

urlpatterns = sorted(
    [
        *(
            route
            for app in (*_APPS, *settings.REGULATIONS)
            for route in import_module(f"{app}.urls").urlpatterns
        ),
        *for_role(NO_ROLE, path("api/v1/schema/", SpectacularJSONAPIView.as_view(), name="schema")),
    ],
    key=lambda route: _ORDER.get(str(route.pattern).partition("/")[0], 3),
)

handler400 = failures.bad_request
handler403 = failures.forbidden
handler404 = failures.not_found
handler500 = failures.server_error
